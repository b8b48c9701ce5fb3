# Generated from NixLexer.g4 by grammar/generate.py
"""The types of token, and the SPELLINGS of those that have only one."""

EOF = -1
PARAMETER = 1
PATTERN = 2
LAST_COMMA = 3
OLD_LET = 4
IF = 5
THEN = 6
ELSE = 7
ASSERT = 8
WITH = 9
LET = 10
IN = 11
REC = 12
INHERIT = 13
ID_OR = 14
ID = 15
INT = 16
FLOAT = 17
LBRACE = 18
DOLLAR_BRACE = 19
RBRACE = 20
LPAREN = 21
RPAREN = 22
LBRACKET = 23
RBRACKET = 24
QUOTE = 25
INDENTED_OPEN = 26
PATH = 27
PATH_DOLLAR_BRACE = 28
SEARCH_PATH = 29
URI = 30
ELLIPSIS = 31
DOT = 32
COMMA = 33
COLON = 34
SEMICOLON = 35
AT = 36
ASSIGN = 37
QUESTION = 38
NOT = 39
MINUS = 40
PLUS = 41
TIMES = 42
DIVIDE = 43
CONCAT = 44
UPDATE = 45
LESS = 46
AT_MOST = 47
GREATER = 48
AT_LEAST = 49
EQUAL = 50
UNEQUAL = 51
AND = 52
OR = 53
IMPLIES = 54
PIPE_INTO = 55
PIPE_FROM = 56
SPACE = 57
LINE_COMMENT = 58
BLOCK_COMMENT = 59
NUL = 60
INVALID = 61
TEXT = 62
LAST_BACKSLASH = 63
INDENTED_TEXT = 64
INDENTED_ESCAPE = 65
INDENTED_CLOSE = 66
PATH_TEXT = 67
PATH_END = 68
TRAILING_SLASH = 69
SPELLINGS = {
    5: 'if',
    6: 'then',
    7: 'else',
    8: 'assert',
    9: 'with',
    10: 'let',
    11: 'in',
    12: 'rec',
    13: 'inherit',
    14: 'or',
    18: '{',
    19: '${',
    20: '}',
    21: '(',
    22: ')',
    23: '[',
    24: ']',
    31: '...',
    32: '.',
    33: ',',
    34: ':',
    35: ';',
    36: '@',
    37: '=',
    38: '?',
    39: '!',
    40: '-',
    41: '+',
    42: '*',
    43: '/',
    44: '++',
    45: '//',
    46: '<',
    47: '<=',
    48: '>',
    49: '>=',
    50: '==',
    51: '!=',
    52: '&&',
    53: '||',
    54: '->',
    55: '|>',
    56: '<|',
    60: '\\u0000',
    63: '\\',
    66: "''",
}
