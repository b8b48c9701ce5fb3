# Generated from Nix.g4 by ANTLR 4.13.2
# encoding: utf-8
from antlr4 import *
from io import StringIO
import sys
if sys.version_info[1] > 5:
	from typing import TextIO
else:
	from typing.io import TextIO

def serializedATN():
    return [
        4,1,69,327,2,0,7,0,2,1,7,1,2,2,7,2,2,3,7,3,2,4,7,4,2,5,7,5,2,6,7,
        6,2,7,7,7,2,8,7,8,2,9,7,9,2,10,7,10,2,11,7,11,2,12,7,12,2,13,7,13,
        2,14,7,14,2,15,7,15,2,16,7,16,2,17,7,17,2,18,7,18,2,19,7,19,2,20,
        7,20,2,21,7,21,2,22,7,22,2,23,7,23,1,0,1,0,1,0,1,1,4,1,53,8,1,11,
        1,12,1,54,1,1,4,1,58,8,1,11,1,12,1,59,1,1,1,1,3,1,64,8,1,1,1,5,1,
        67,8,1,10,1,12,1,70,9,1,1,1,1,1,5,1,74,8,1,10,1,12,1,77,9,1,1,1,
        1,1,5,1,81,8,1,10,1,12,1,84,9,1,5,1,86,8,1,10,1,12,1,89,9,1,1,1,
        1,1,1,1,1,1,1,1,3,1,96,8,1,1,2,1,2,1,3,4,3,101,8,3,11,3,12,3,102,
        1,4,1,4,1,4,1,5,1,5,1,6,1,6,1,6,1,6,3,6,114,8,6,1,6,1,6,1,6,1,6,
        1,6,1,6,3,6,122,8,6,1,6,1,6,1,6,3,6,127,8,6,1,7,1,7,1,7,5,7,132,
        8,7,10,7,12,7,135,9,7,1,7,1,7,3,7,139,8,7,3,7,141,8,7,1,7,1,7,1,
        7,1,7,1,7,3,7,148,8,7,1,8,1,8,1,8,3,8,153,8,8,1,9,1,9,1,9,1,9,1,
        9,1,9,1,9,1,10,1,10,1,10,1,10,1,10,1,11,1,11,1,11,1,11,1,11,1,12,
        1,12,1,12,1,12,1,12,1,13,1,13,1,13,1,13,1,13,1,13,1,13,1,13,1,13,
        1,13,1,13,1,13,5,13,189,8,13,10,13,12,13,192,9,13,1,13,1,13,1,13,
        1,13,1,13,1,13,1,13,1,13,1,13,1,13,1,13,1,13,1,13,1,13,1,13,1,13,
        1,13,3,13,211,8,13,1,13,1,13,1,13,1,13,3,13,217,8,13,1,13,3,13,220,
        8,13,1,14,1,14,5,14,224,8,14,10,14,12,14,227,9,14,1,15,1,15,1,15,
        1,15,1,15,1,16,1,16,1,16,1,16,1,16,3,16,239,8,16,1,16,1,16,1,16,
        5,16,244,8,16,10,16,12,16,247,9,16,1,16,1,16,1,17,1,17,1,18,1,18,
        1,18,3,18,256,8,18,1,18,1,18,1,18,1,18,3,18,262,8,18,5,18,264,8,
        18,10,18,12,18,267,9,18,1,19,1,19,3,19,271,8,19,1,20,1,20,1,20,5,
        20,276,8,20,10,20,12,20,279,9,20,1,20,1,20,1,21,1,21,1,21,1,21,5,
        21,287,8,21,10,21,12,21,290,9,21,1,21,1,21,1,22,1,22,1,22,1,22,1,
        23,1,23,3,23,300,8,23,1,23,1,23,1,23,5,23,305,8,23,10,23,12,23,308,
        9,23,3,23,310,8,23,1,23,1,23,1,23,1,23,1,23,1,23,5,23,318,8,23,10,
        23,12,23,321,9,23,1,23,1,23,3,23,325,8,23,1,23,0,0,24,0,2,4,6,8,
        10,12,14,16,18,20,22,24,26,28,30,32,34,36,38,40,42,44,46,0,5,1,1,
        60,60,1,0,39,40,1,0,40,56,2,0,2,2,18,18,2,0,1,1,15,15,364,0,48,1,
        0,0,0,2,95,1,0,0,0,4,97,1,0,0,0,6,100,1,0,0,0,8,104,1,0,0,0,10,107,
        1,0,0,0,12,126,1,0,0,0,14,147,1,0,0,0,16,149,1,0,0,0,18,154,1,0,
        0,0,20,161,1,0,0,0,22,166,1,0,0,0,24,171,1,0,0,0,26,210,1,0,0,0,
        28,225,1,0,0,0,30,228,1,0,0,0,32,233,1,0,0,0,34,250,1,0,0,0,36,255,
        1,0,0,0,38,270,1,0,0,0,40,272,1,0,0,0,42,282,1,0,0,0,44,293,1,0,
        0,0,46,324,1,0,0,0,48,49,3,2,1,0,49,50,7,0,0,0,50,1,1,0,0,0,51,53,
        3,26,13,0,52,51,1,0,0,0,53,54,1,0,0,0,54,52,1,0,0,0,54,55,1,0,0,
        0,55,64,1,0,0,0,56,58,3,4,2,0,57,56,1,0,0,0,58,59,1,0,0,0,59,57,
        1,0,0,0,59,60,1,0,0,0,60,61,1,0,0,0,61,62,3,6,3,0,62,64,1,0,0,0,
        63,52,1,0,0,0,63,57,1,0,0,0,64,68,1,0,0,0,65,67,3,8,4,0,66,65,1,
        0,0,0,67,70,1,0,0,0,68,66,1,0,0,0,68,69,1,0,0,0,69,87,1,0,0,0,70,
        68,1,0,0,0,71,75,3,10,5,0,72,74,3,4,2,0,73,72,1,0,0,0,74,77,1,0,
        0,0,75,73,1,0,0,0,75,76,1,0,0,0,76,78,1,0,0,0,77,75,1,0,0,0,78,82,
        3,6,3,0,79,81,3,8,4,0,80,79,1,0,0,0,81,84,1,0,0,0,82,80,1,0,0,0,
        82,83,1,0,0,0,83,86,1,0,0,0,84,82,1,0,0,0,85,71,1,0,0,0,86,89,1,
        0,0,0,87,85,1,0,0,0,87,88,1,0,0,0,88,96,1,0,0,0,89,87,1,0,0,0,90,
        96,3,12,6,0,91,96,3,18,9,0,92,96,3,20,10,0,93,96,3,22,11,0,94,96,
        3,24,12,0,95,63,1,0,0,0,95,90,1,0,0,0,95,91,1,0,0,0,95,92,1,0,0,
        0,95,93,1,0,0,0,95,94,1,0,0,0,96,3,1,0,0,0,97,98,7,1,0,0,98,5,1,
        0,0,0,99,101,3,26,13,0,100,99,1,0,0,0,101,102,1,0,0,0,102,100,1,
        0,0,0,102,103,1,0,0,0,103,7,1,0,0,0,104,105,5,38,0,0,105,106,3,36,
        18,0,106,9,1,0,0,0,107,108,7,2,0,0,108,11,1,0,0,0,109,113,5,1,0,
        0,110,111,5,36,0,0,111,112,7,3,0,0,112,114,3,14,7,0,113,110,1,0,
        0,0,113,114,1,0,0,0,114,115,1,0,0,0,115,116,5,34,0,0,116,127,3,2,
        1,0,117,118,5,2,0,0,118,121,3,14,7,0,119,120,5,36,0,0,120,122,7,
        4,0,0,121,119,1,0,0,0,121,122,1,0,0,0,122,123,1,0,0,0,123,124,5,
        34,0,0,124,125,3,2,1,0,125,127,1,0,0,0,126,109,1,0,0,0,126,117,1,
        0,0,0,127,13,1,0,0,0,128,133,3,16,8,0,129,130,5,33,0,0,130,132,3,
        16,8,0,131,129,1,0,0,0,132,135,1,0,0,0,133,131,1,0,0,0,133,134,1,
        0,0,0,134,140,1,0,0,0,135,133,1,0,0,0,136,138,5,3,0,0,137,139,5,
        31,0,0,138,137,1,0,0,0,138,139,1,0,0,0,139,141,1,0,0,0,140,136,1,
        0,0,0,140,141,1,0,0,0,141,142,1,0,0,0,142,143,5,20,0,0,143,148,1,
        0,0,0,144,145,5,31,0,0,145,148,5,20,0,0,146,148,5,20,0,0,147,128,
        1,0,0,0,147,144,1,0,0,0,147,146,1,0,0,0,148,15,1,0,0,0,149,152,5,
        15,0,0,150,151,5,38,0,0,151,153,3,2,1,0,152,150,1,0,0,0,152,153,
        1,0,0,0,153,17,1,0,0,0,154,155,5,5,0,0,155,156,3,2,1,0,156,157,5,
        6,0,0,157,158,3,2,1,0,158,159,5,7,0,0,159,160,3,2,1,0,160,19,1,0,
        0,0,161,162,5,10,0,0,162,163,3,28,14,0,163,164,5,11,0,0,164,165,
        3,2,1,0,165,21,1,0,0,0,166,167,5,9,0,0,167,168,3,2,1,0,168,169,5,
        35,0,0,169,170,3,2,1,0,170,23,1,0,0,0,171,172,5,8,0,0,172,173,3,
        2,1,0,173,174,5,35,0,0,174,175,3,2,1,0,175,25,1,0,0,0,176,211,5,
        15,0,0,177,211,3,40,20,0,178,179,5,21,0,0,179,180,3,2,1,0,180,181,
        5,22,0,0,181,211,1,0,0,0,182,183,5,18,0,0,183,184,3,28,14,0,184,
        185,5,20,0,0,185,211,1,0,0,0,186,190,5,23,0,0,187,189,3,26,13,0,
        188,187,1,0,0,0,189,192,1,0,0,0,190,188,1,0,0,0,190,191,1,0,0,0,
        191,193,1,0,0,0,192,190,1,0,0,0,193,211,5,24,0,0,194,211,5,16,0,
        0,195,211,3,42,21,0,196,211,3,46,23,0,197,198,5,12,0,0,198,199,5,
        18,0,0,199,200,3,28,14,0,200,201,5,20,0,0,201,211,1,0,0,0,202,211,
        5,17,0,0,203,211,5,29,0,0,204,211,5,30,0,0,205,206,5,4,0,0,206,207,
        5,18,0,0,207,208,3,28,14,0,208,209,5,20,0,0,209,211,1,0,0,0,210,
        176,1,0,0,0,210,177,1,0,0,0,210,178,1,0,0,0,210,182,1,0,0,0,210,
        186,1,0,0,0,210,194,1,0,0,0,210,195,1,0,0,0,210,196,1,0,0,0,210,
        197,1,0,0,0,210,202,1,0,0,0,210,203,1,0,0,0,210,204,1,0,0,0,210,
        205,1,0,0,0,211,219,1,0,0,0,212,213,5,32,0,0,213,216,3,36,18,0,214,
        215,5,14,0,0,215,217,3,26,13,0,216,214,1,0,0,0,216,217,1,0,0,0,217,
        220,1,0,0,0,218,220,5,14,0,0,219,212,1,0,0,0,219,218,1,0,0,0,219,
        220,1,0,0,0,220,27,1,0,0,0,221,224,3,30,15,0,222,224,3,32,16,0,223,
        221,1,0,0,0,223,222,1,0,0,0,224,227,1,0,0,0,225,223,1,0,0,0,225,
        226,1,0,0,0,226,29,1,0,0,0,227,225,1,0,0,0,228,229,3,36,18,0,229,
        230,5,37,0,0,230,231,3,2,1,0,231,232,5,35,0,0,232,31,1,0,0,0,233,
        238,5,13,0,0,234,235,5,21,0,0,235,236,3,34,17,0,236,237,5,22,0,0,
        237,239,1,0,0,0,238,234,1,0,0,0,238,239,1,0,0,0,239,245,1,0,0,0,
        240,244,5,15,0,0,241,244,5,14,0,0,242,244,3,38,19,0,243,240,1,0,
        0,0,243,241,1,0,0,0,243,242,1,0,0,0,244,247,1,0,0,0,245,243,1,0,
        0,0,245,246,1,0,0,0,246,248,1,0,0,0,247,245,1,0,0,0,248,249,5,35,
        0,0,249,33,1,0,0,0,250,251,3,2,1,0,251,35,1,0,0,0,252,256,5,15,0,
        0,253,256,5,14,0,0,254,256,3,38,19,0,255,252,1,0,0,0,255,253,1,0,
        0,0,255,254,1,0,0,0,256,265,1,0,0,0,257,261,5,32,0,0,258,262,5,15,
        0,0,259,262,5,14,0,0,260,262,3,38,19,0,261,258,1,0,0,0,261,259,1,
        0,0,0,261,260,1,0,0,0,262,264,1,0,0,0,263,257,1,0,0,0,264,267,1,
        0,0,0,265,263,1,0,0,0,265,266,1,0,0,0,266,37,1,0,0,0,267,265,1,0,
        0,0,268,271,3,40,20,0,269,271,3,44,22,0,270,268,1,0,0,0,270,269,
        1,0,0,0,271,39,1,0,0,0,272,277,5,25,0,0,273,276,5,62,0,0,274,276,
        3,44,22,0,275,273,1,0,0,0,275,274,1,0,0,0,276,279,1,0,0,0,277,275,
        1,0,0,0,277,278,1,0,0,0,278,280,1,0,0,0,279,277,1,0,0,0,280,281,
        5,25,0,0,281,41,1,0,0,0,282,288,5,26,0,0,283,287,5,64,0,0,284,287,
        5,65,0,0,285,287,3,44,22,0,286,283,1,0,0,0,286,284,1,0,0,0,286,285,
        1,0,0,0,287,290,1,0,0,0,288,286,1,0,0,0,288,289,1,0,0,0,289,291,
        1,0,0,0,290,288,1,0,0,0,291,292,5,66,0,0,292,43,1,0,0,0,293,294,
        5,19,0,0,294,295,3,2,1,0,295,296,5,20,0,0,296,45,1,0,0,0,297,309,
        5,27,0,0,298,300,5,67,0,0,299,298,1,0,0,0,299,300,1,0,0,0,300,301,
        1,0,0,0,301,306,3,44,22,0,302,305,5,67,0,0,303,305,3,44,22,0,304,
        302,1,0,0,0,304,303,1,0,0,0,305,308,1,0,0,0,306,304,1,0,0,0,306,
        307,1,0,0,0,307,310,1,0,0,0,308,306,1,0,0,0,309,299,1,0,0,0,309,
        310,1,0,0,0,310,311,1,0,0,0,311,325,5,68,0,0,312,313,5,28,0,0,313,
        314,3,2,1,0,314,319,5,20,0,0,315,318,5,67,0,0,316,318,3,44,22,0,
        317,315,1,0,0,0,317,316,1,0,0,0,318,321,1,0,0,0,319,317,1,0,0,0,
        319,320,1,0,0,0,320,322,1,0,0,0,321,319,1,0,0,0,322,323,5,68,0,0,
        323,325,1,0,0,0,324,297,1,0,0,0,324,312,1,0,0,0,325,47,1,0,0,0,41,
        54,59,63,68,75,82,87,95,102,113,121,126,133,138,140,147,152,190,
        210,216,219,223,225,238,243,245,255,261,265,270,275,277,286,288,
        299,304,306,309,317,319,324
    ]

class Nix ( Parser ):

    grammarFileName = "Nix.g4"

    atn = ATNDeserializer().deserialize(serializedATN())

    decisionsToDFA = [ DFA(ds, i) for i, ds in enumerate(atn.decisionToState) ]

    sharedContextCache = PredictionContextCache()

    literalNames = [ "<INVALID>", "<INVALID>", "<INVALID>", "<INVALID>", 
                     "<INVALID>", "'if'", "'then'", "'else'", "'assert'", 
                     "'with'", "'let'", "'in'", "'rec'", "'inherit'", "'or'", 
                     "<INVALID>", "<INVALID>", "<INVALID>", "'{'", "'${'", 
                     "'}'", "'('", "')'", "'['", "']'", "<INVALID>", "<INVALID>", 
                     "<INVALID>", "<INVALID>", "<INVALID>", "<INVALID>", 
                     "'...'", "'.'", "','", "':'", "';'", "'@'", "'='", 
                     "'?'", "'!'", "'-'", "'+'", "'*'", "'/'", "'++'", "'//'", 
                     "'<'", "'<='", "'>'", "'>='", "'=='", "'!='", "'&&'", 
                     "'||'", "'->'", "'|>'", "'<|'", "<INVALID>", "<INVALID>", 
                     "<INVALID>", "'\\u0000'", "<INVALID>", "<INVALID>", 
                     "'\\'", "<INVALID>", "<INVALID>", "''''" ]

    symbolicNames = [ "<INVALID>", "PARAMETER", "PATTERN", "LAST_COMMA", 
                      "OLD_LET", "IF", "THEN", "ELSE", "ASSERT", "WITH", 
                      "LET", "IN", "REC", "INHERIT", "ID_OR", "ID", "INT", 
                      "FLOAT", "LBRACE", "DOLLAR_BRACE", "RBRACE", "LPAREN", 
                      "RPAREN", "LBRACKET", "RBRACKET", "QUOTE", "INDENTED_OPEN", 
                      "PATH", "PATH_DOLLAR_BRACE", "SEARCH_PATH", "URI", 
                      "ELLIPSIS", "DOT", "COMMA", "COLON", "SEMICOLON", 
                      "AT", "ASSIGN", "QUESTION", "NOT", "MINUS", "PLUS", 
                      "TIMES", "DIVIDE", "CONCAT", "UPDATE", "LESS", "AT_MOST", 
                      "GREATER", "AT_LEAST", "EQUAL", "UNEQUAL", "AND", 
                      "OR", "IMPLIES", "PIPE_INTO", "PIPE_FROM", "SPACE", 
                      "LINE_COMMENT", "BLOCK_COMMENT", "NUL", "INVALID", 
                      "TEXT", "LAST_BACKSLASH", "INDENTED_TEXT", "INDENTED_ESCAPE", 
                      "INDENTED_CLOSE", "PATH_TEXT", "PATH_END", "TRAILING_SLASH" ]

    RULE_source = 0
    RULE_expression = 1
    RULE_prefix = 2
    RULE_operand = 3
    RULE_hasAttr = 4
    RULE_infix = 5
    RULE_function = 6
    RULE_formals = 7
    RULE_formal = 8
    RULE_conditional = 9
    RULE_letIn = 10
    RULE_withIn = 11
    RULE_assertion = 12
    RULE_selection = 13
    RULE_bindings = 14
    RULE_binding = 15
    RULE_inheritance = 16
    RULE_inheritSource = 17
    RULE_attrPath = 18
    RULE_computedName = 19
    RULE_string = 20
    RULE_indentedString = 21
    RULE_interpolation = 22
    RULE_path = 23

    ruleNames =  [ "source", "expression", "prefix", "operand", "hasAttr", 
                   "infix", "function", "formals", "formal", "conditional", 
                   "letIn", "withIn", "assertion", "selection", "bindings", 
                   "binding", "inheritance", "inheritSource", "attrPath", 
                   "computedName", "string", "indentedString", "interpolation", 
                   "path" ]

    EOF = Token.EOF
    PARAMETER=1
    PATTERN=2
    LAST_COMMA=3
    OLD_LET=4
    IF=5
    THEN=6
    ELSE=7
    ASSERT=8
    WITH=9
    LET=10
    IN=11
    REC=12
    INHERIT=13
    ID_OR=14
    ID=15
    INT=16
    FLOAT=17
    LBRACE=18
    DOLLAR_BRACE=19
    RBRACE=20
    LPAREN=21
    RPAREN=22
    LBRACKET=23
    RBRACKET=24
    QUOTE=25
    INDENTED_OPEN=26
    PATH=27
    PATH_DOLLAR_BRACE=28
    SEARCH_PATH=29
    URI=30
    ELLIPSIS=31
    DOT=32
    COMMA=33
    COLON=34
    SEMICOLON=35
    AT=36
    ASSIGN=37
    QUESTION=38
    NOT=39
    MINUS=40
    PLUS=41
    TIMES=42
    DIVIDE=43
    CONCAT=44
    UPDATE=45
    LESS=46
    AT_MOST=47
    GREATER=48
    AT_LEAST=49
    EQUAL=50
    UNEQUAL=51
    AND=52
    OR=53
    IMPLIES=54
    PIPE_INTO=55
    PIPE_FROM=56
    SPACE=57
    LINE_COMMENT=58
    BLOCK_COMMENT=59
    NUL=60
    INVALID=61
    TEXT=62
    LAST_BACKSLASH=63
    INDENTED_TEXT=64
    INDENTED_ESCAPE=65
    INDENTED_CLOSE=66
    PATH_TEXT=67
    PATH_END=68
    TRAILING_SLASH=69

    def __init__(self, input:TokenStream, output:TextIO = sys.stdout):
        super().__init__(input, output)
        self.checkVersion("4.13.2")
        self._interp = ParserATNSimulator(self, self.atn, self.decisionsToDFA, self.sharedContextCache)
        self._predicates = None




    class SourceContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


        def EOF(self):
            return self.getToken(Nix.EOF, 0)

        def NUL(self):
            return self.getToken(Nix.NUL, 0)

        def getRuleIndex(self):
            return Nix.RULE_source




    def source(self):

        localctx = Nix.SourceContext(self, self._ctx, self.state)
        self.enterRule(localctx, 0, self.RULE_source)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 48
            self.expression()
            self.state = 49
            _la = self._input.LA(1)
            if not(_la==-1 or _la==60):
                self._errHandler.recoverInline(self)
            else:
                self._errHandler.reportMatch(self)
                self.consume()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class ExpressionContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def operand(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.OperandContext)
            else:
                return self.getTypedRuleContext(Nix.OperandContext,i)


        def hasAttr(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.HasAttrContext)
            else:
                return self.getTypedRuleContext(Nix.HasAttrContext,i)


        def infix(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.InfixContext)
            else:
                return self.getTypedRuleContext(Nix.InfixContext,i)


        def selection(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.SelectionContext)
            else:
                return self.getTypedRuleContext(Nix.SelectionContext,i)


        def prefix(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.PrefixContext)
            else:
                return self.getTypedRuleContext(Nix.PrefixContext,i)


        def function(self):
            return self.getTypedRuleContext(Nix.FunctionContext,0)


        def conditional(self):
            return self.getTypedRuleContext(Nix.ConditionalContext,0)


        def letIn(self):
            return self.getTypedRuleContext(Nix.LetInContext,0)


        def withIn(self):
            return self.getTypedRuleContext(Nix.WithInContext,0)


        def assertion(self):
            return self.getTypedRuleContext(Nix.AssertionContext,0)


        def getRuleIndex(self):
            return Nix.RULE_expression




    def expression(self):

        localctx = Nix.ExpressionContext(self, self._ctx, self.state)
        self.enterRule(localctx, 2, self.RULE_expression)
        self._la = 0 # Token type
        try:
            self.state = 95
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [4, 12, 15, 16, 17, 18, 21, 23, 25, 26, 27, 28, 29, 30, 39, 40]:
                self.enterOuterAlt(localctx, 1)
                self.state = 63
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [4, 12, 15, 16, 17, 18, 21, 23, 25, 26, 27, 28, 29, 30]:
                    self.state = 52 
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while True:
                        self.state = 51
                        self.selection()
                        self.state = 54 
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)
                        if not ((((_la) & ~0x3f) == 0 and ((1 << _la) & 2124910608) != 0)):
                            break

                    pass
                elif token in [39, 40]:
                    self.state = 57 
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while True:
                        self.state = 56
                        self.prefix()
                        self.state = 59 
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)
                        if not (_la==39 or _la==40):
                            break

                    self.state = 61
                    self.operand()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 68
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==38:
                    self.state = 65
                    self.hasAttr()
                    self.state = 70
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 87
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while (((_la) & ~0x3f) == 0 and ((1 << _la) & 144114088564228096) != 0):
                    self.state = 71
                    self.infix()
                    self.state = 75
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while _la==39 or _la==40:
                        self.state = 72
                        self.prefix()
                        self.state = 77
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)

                    self.state = 78
                    self.operand()
                    self.state = 82
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while _la==38:
                        self.state = 79
                        self.hasAttr()
                        self.state = 84
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)

                    self.state = 89
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                pass
            elif token in [1, 2]:
                self.enterOuterAlt(localctx, 2)
                self.state = 90
                self.function()
                pass
            elif token in [5]:
                self.enterOuterAlt(localctx, 3)
                self.state = 91
                self.conditional()
                pass
            elif token in [10]:
                self.enterOuterAlt(localctx, 4)
                self.state = 92
                self.letIn()
                pass
            elif token in [9]:
                self.enterOuterAlt(localctx, 5)
                self.state = 93
                self.withIn()
                pass
            elif token in [8]:
                self.enterOuterAlt(localctx, 6)
                self.state = 94
                self.assertion()
                pass
            else:
                raise NoViableAltException(self)

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class PrefixContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def NOT(self):
            return self.getToken(Nix.NOT, 0)

        def MINUS(self):
            return self.getToken(Nix.MINUS, 0)

        def getRuleIndex(self):
            return Nix.RULE_prefix




    def prefix(self):

        localctx = Nix.PrefixContext(self, self._ctx, self.state)
        self.enterRule(localctx, 4, self.RULE_prefix)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 97
            _la = self._input.LA(1)
            if not(_la==39 or _la==40):
                self._errHandler.recoverInline(self)
            else:
                self._errHandler.reportMatch(self)
                self.consume()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class OperandContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def selection(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.SelectionContext)
            else:
                return self.getTypedRuleContext(Nix.SelectionContext,i)


        def getRuleIndex(self):
            return Nix.RULE_operand




    def operand(self):

        localctx = Nix.OperandContext(self, self._ctx, self.state)
        self.enterRule(localctx, 6, self.RULE_operand)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 100 
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while True:
                self.state = 99
                self.selection()
                self.state = 102 
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if not ((((_la) & ~0x3f) == 0 and ((1 << _la) & 2124910608) != 0)):
                    break

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class HasAttrContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def QUESTION(self):
            return self.getToken(Nix.QUESTION, 0)

        def attrPath(self):
            return self.getTypedRuleContext(Nix.AttrPathContext,0)


        def getRuleIndex(self):
            return Nix.RULE_hasAttr




    def hasAttr(self):

        localctx = Nix.HasAttrContext(self, self._ctx, self.state)
        self.enterRule(localctx, 8, self.RULE_hasAttr)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 104
            self.match(Nix.QUESTION)
            self.state = 105
            self.attrPath()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class InfixContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def CONCAT(self):
            return self.getToken(Nix.CONCAT, 0)

        def TIMES(self):
            return self.getToken(Nix.TIMES, 0)

        def DIVIDE(self):
            return self.getToken(Nix.DIVIDE, 0)

        def PLUS(self):
            return self.getToken(Nix.PLUS, 0)

        def MINUS(self):
            return self.getToken(Nix.MINUS, 0)

        def UPDATE(self):
            return self.getToken(Nix.UPDATE, 0)

        def LESS(self):
            return self.getToken(Nix.LESS, 0)

        def AT_MOST(self):
            return self.getToken(Nix.AT_MOST, 0)

        def GREATER(self):
            return self.getToken(Nix.GREATER, 0)

        def AT_LEAST(self):
            return self.getToken(Nix.AT_LEAST, 0)

        def EQUAL(self):
            return self.getToken(Nix.EQUAL, 0)

        def UNEQUAL(self):
            return self.getToken(Nix.UNEQUAL, 0)

        def AND(self):
            return self.getToken(Nix.AND, 0)

        def OR(self):
            return self.getToken(Nix.OR, 0)

        def IMPLIES(self):
            return self.getToken(Nix.IMPLIES, 0)

        def PIPE_INTO(self):
            return self.getToken(Nix.PIPE_INTO, 0)

        def PIPE_FROM(self):
            return self.getToken(Nix.PIPE_FROM, 0)

        def getRuleIndex(self):
            return Nix.RULE_infix




    def infix(self):

        localctx = Nix.InfixContext(self, self._ctx, self.state)
        self.enterRule(localctx, 10, self.RULE_infix)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 107
            _la = self._input.LA(1)
            if not((((_la) & ~0x3f) == 0 and ((1 << _la) & 144114088564228096) != 0)):
                self._errHandler.recoverInline(self)
            else:
                self._errHandler.reportMatch(self)
                self.consume()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class FunctionContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def PARAMETER(self):
            return self.getToken(Nix.PARAMETER, 0)

        def COLON(self):
            return self.getToken(Nix.COLON, 0)

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


        def AT(self):
            return self.getToken(Nix.AT, 0)

        def formals(self):
            return self.getTypedRuleContext(Nix.FormalsContext,0)


        def PATTERN(self):
            return self.getToken(Nix.PATTERN, 0)

        def LBRACE(self):
            return self.getToken(Nix.LBRACE, 0)

        def ID(self):
            return self.getToken(Nix.ID, 0)

        def getRuleIndex(self):
            return Nix.RULE_function




    def function(self):

        localctx = Nix.FunctionContext(self, self._ctx, self.state)
        self.enterRule(localctx, 12, self.RULE_function)
        self._la = 0 # Token type
        try:
            self.state = 126
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [1]:
                self.enterOuterAlt(localctx, 1)
                self.state = 109
                self.match(Nix.PARAMETER)
                self.state = 113
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==36:
                    self.state = 110
                    self.match(Nix.AT)
                    self.state = 111
                    _la = self._input.LA(1)
                    if not(_la==2 or _la==18):
                        self._errHandler.recoverInline(self)
                    else:
                        self._errHandler.reportMatch(self)
                        self.consume()
                    self.state = 112
                    self.formals()


                self.state = 115
                self.match(Nix.COLON)
                self.state = 116
                self.expression()
                pass
            elif token in [2]:
                self.enterOuterAlt(localctx, 2)
                self.state = 117
                self.match(Nix.PATTERN)
                self.state = 118
                self.formals()
                self.state = 121
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==36:
                    self.state = 119
                    self.match(Nix.AT)
                    self.state = 120
                    _la = self._input.LA(1)
                    if not(_la==1 or _la==15):
                        self._errHandler.recoverInline(self)
                    else:
                        self._errHandler.reportMatch(self)
                        self.consume()


                self.state = 123
                self.match(Nix.COLON)
                self.state = 124
                self.expression()
                pass
            else:
                raise NoViableAltException(self)

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class FormalsContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def formal(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.FormalContext)
            else:
                return self.getTypedRuleContext(Nix.FormalContext,i)


        def RBRACE(self):
            return self.getToken(Nix.RBRACE, 0)

        def COMMA(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.COMMA)
            else:
                return self.getToken(Nix.COMMA, i)

        def LAST_COMMA(self):
            return self.getToken(Nix.LAST_COMMA, 0)

        def ELLIPSIS(self):
            return self.getToken(Nix.ELLIPSIS, 0)

        def getRuleIndex(self):
            return Nix.RULE_formals




    def formals(self):

        localctx = Nix.FormalsContext(self, self._ctx, self.state)
        self.enterRule(localctx, 14, self.RULE_formals)
        self._la = 0 # Token type
        try:
            self.state = 147
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [15]:
                self.enterOuterAlt(localctx, 1)
                self.state = 128
                self.formal()
                self.state = 133
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==33:
                    self.state = 129
                    self.match(Nix.COMMA)
                    self.state = 130
                    self.formal()
                    self.state = 135
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 140
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==3:
                    self.state = 136
                    self.match(Nix.LAST_COMMA)
                    self.state = 138
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    if _la==31:
                        self.state = 137
                        self.match(Nix.ELLIPSIS)




                self.state = 142
                self.match(Nix.RBRACE)
                pass
            elif token in [31]:
                self.enterOuterAlt(localctx, 2)
                self.state = 144
                self.match(Nix.ELLIPSIS)
                self.state = 145
                self.match(Nix.RBRACE)
                pass
            elif token in [20]:
                self.enterOuterAlt(localctx, 3)
                self.state = 146
                self.match(Nix.RBRACE)
                pass
            else:
                raise NoViableAltException(self)

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class FormalContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def ID(self):
            return self.getToken(Nix.ID, 0)

        def QUESTION(self):
            return self.getToken(Nix.QUESTION, 0)

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


        def getRuleIndex(self):
            return Nix.RULE_formal




    def formal(self):

        localctx = Nix.FormalContext(self, self._ctx, self.state)
        self.enterRule(localctx, 16, self.RULE_formal)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 149
            self.match(Nix.ID)
            self.state = 152
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            if _la==38:
                self.state = 150
                self.match(Nix.QUESTION)
                self.state = 151
                self.expression()


        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class ConditionalContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def IF(self):
            return self.getToken(Nix.IF, 0)

        def expression(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.ExpressionContext)
            else:
                return self.getTypedRuleContext(Nix.ExpressionContext,i)


        def THEN(self):
            return self.getToken(Nix.THEN, 0)

        def ELSE(self):
            return self.getToken(Nix.ELSE, 0)

        def getRuleIndex(self):
            return Nix.RULE_conditional




    def conditional(self):

        localctx = Nix.ConditionalContext(self, self._ctx, self.state)
        self.enterRule(localctx, 18, self.RULE_conditional)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 154
            self.match(Nix.IF)
            self.state = 155
            self.expression()
            self.state = 156
            self.match(Nix.THEN)
            self.state = 157
            self.expression()
            self.state = 158
            self.match(Nix.ELSE)
            self.state = 159
            self.expression()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class LetInContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def LET(self):
            return self.getToken(Nix.LET, 0)

        def bindings(self):
            return self.getTypedRuleContext(Nix.BindingsContext,0)


        def IN(self):
            return self.getToken(Nix.IN, 0)

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


        def getRuleIndex(self):
            return Nix.RULE_letIn




    def letIn(self):

        localctx = Nix.LetInContext(self, self._ctx, self.state)
        self.enterRule(localctx, 20, self.RULE_letIn)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 161
            self.match(Nix.LET)
            self.state = 162
            self.bindings()
            self.state = 163
            self.match(Nix.IN)
            self.state = 164
            self.expression()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class WithInContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def WITH(self):
            return self.getToken(Nix.WITH, 0)

        def expression(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.ExpressionContext)
            else:
                return self.getTypedRuleContext(Nix.ExpressionContext,i)


        def SEMICOLON(self):
            return self.getToken(Nix.SEMICOLON, 0)

        def getRuleIndex(self):
            return Nix.RULE_withIn




    def withIn(self):

        localctx = Nix.WithInContext(self, self._ctx, self.state)
        self.enterRule(localctx, 22, self.RULE_withIn)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 166
            self.match(Nix.WITH)
            self.state = 167
            self.expression()
            self.state = 168
            self.match(Nix.SEMICOLON)
            self.state = 169
            self.expression()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class AssertionContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def ASSERT(self):
            return self.getToken(Nix.ASSERT, 0)

        def expression(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.ExpressionContext)
            else:
                return self.getTypedRuleContext(Nix.ExpressionContext,i)


        def SEMICOLON(self):
            return self.getToken(Nix.SEMICOLON, 0)

        def getRuleIndex(self):
            return Nix.RULE_assertion




    def assertion(self):

        localctx = Nix.AssertionContext(self, self._ctx, self.state)
        self.enterRule(localctx, 24, self.RULE_assertion)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 171
            self.match(Nix.ASSERT)
            self.state = 172
            self.expression()
            self.state = 173
            self.match(Nix.SEMICOLON)
            self.state = 174
            self.expression()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class SelectionContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def ID(self):
            return self.getToken(Nix.ID, 0)

        def string(self):
            return self.getTypedRuleContext(Nix.StringContext,0)


        def LPAREN(self):
            return self.getToken(Nix.LPAREN, 0)

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


        def RPAREN(self):
            return self.getToken(Nix.RPAREN, 0)

        def LBRACE(self):
            return self.getToken(Nix.LBRACE, 0)

        def bindings(self):
            return self.getTypedRuleContext(Nix.BindingsContext,0)


        def RBRACE(self):
            return self.getToken(Nix.RBRACE, 0)

        def LBRACKET(self):
            return self.getToken(Nix.LBRACKET, 0)

        def RBRACKET(self):
            return self.getToken(Nix.RBRACKET, 0)

        def INT(self):
            return self.getToken(Nix.INT, 0)

        def indentedString(self):
            return self.getTypedRuleContext(Nix.IndentedStringContext,0)


        def path(self):
            return self.getTypedRuleContext(Nix.PathContext,0)


        def REC(self):
            return self.getToken(Nix.REC, 0)

        def FLOAT(self):
            return self.getToken(Nix.FLOAT, 0)

        def SEARCH_PATH(self):
            return self.getToken(Nix.SEARCH_PATH, 0)

        def URI(self):
            return self.getToken(Nix.URI, 0)

        def OLD_LET(self):
            return self.getToken(Nix.OLD_LET, 0)

        def DOT(self):
            return self.getToken(Nix.DOT, 0)

        def attrPath(self):
            return self.getTypedRuleContext(Nix.AttrPathContext,0)


        def ID_OR(self):
            return self.getToken(Nix.ID_OR, 0)

        def selection(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.SelectionContext)
            else:
                return self.getTypedRuleContext(Nix.SelectionContext,i)


        def getRuleIndex(self):
            return Nix.RULE_selection




    def selection(self):

        localctx = Nix.SelectionContext(self, self._ctx, self.state)
        self.enterRule(localctx, 26, self.RULE_selection)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 210
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [15]:
                self.state = 176
                self.match(Nix.ID)
                pass
            elif token in [25]:
                self.state = 177
                self.string()
                pass
            elif token in [21]:
                self.state = 178
                self.match(Nix.LPAREN)
                self.state = 179
                self.expression()
                self.state = 180
                self.match(Nix.RPAREN)
                pass
            elif token in [18]:
                self.state = 182
                self.match(Nix.LBRACE)
                self.state = 183
                self.bindings()
                self.state = 184
                self.match(Nix.RBRACE)
                pass
            elif token in [23]:
                self.state = 186
                self.match(Nix.LBRACKET)
                self.state = 190
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while (((_la) & ~0x3f) == 0 and ((1 << _la) & 2124910608) != 0):
                    self.state = 187
                    self.selection()
                    self.state = 192
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 193
                self.match(Nix.RBRACKET)
                pass
            elif token in [16]:
                self.state = 194
                self.match(Nix.INT)
                pass
            elif token in [26]:
                self.state = 195
                self.indentedString()
                pass
            elif token in [27, 28]:
                self.state = 196
                self.path()
                pass
            elif token in [12]:
                self.state = 197
                self.match(Nix.REC)
                self.state = 198
                self.match(Nix.LBRACE)
                self.state = 199
                self.bindings()
                self.state = 200
                self.match(Nix.RBRACE)
                pass
            elif token in [17]:
                self.state = 202
                self.match(Nix.FLOAT)
                pass
            elif token in [29]:
                self.state = 203
                self.match(Nix.SEARCH_PATH)
                pass
            elif token in [30]:
                self.state = 204
                self.match(Nix.URI)
                pass
            elif token in [4]:
                self.state = 205
                self.match(Nix.OLD_LET)
                self.state = 206
                self.match(Nix.LBRACE)
                self.state = 207
                self.bindings()
                self.state = 208
                self.match(Nix.RBRACE)
                pass
            else:
                raise NoViableAltException(self)

            self.state = 219
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [32]:
                self.state = 212
                self.match(Nix.DOT)
                self.state = 213
                self.attrPath()
                self.state = 216
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==14:
                    self.state = 214
                    self.match(Nix.ID_OR)
                    self.state = 215
                    self.selection()


                pass
            elif token in [14]:
                self.state = 218
                self.match(Nix.ID_OR)
                pass
            elif token in [-1, 3, 4, 6, 7, 12, 15, 16, 17, 18, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 33, 35, 38, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50, 51, 52, 53, 54, 55, 56, 60]:
                pass
            else:
                pass
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class BindingsContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def binding(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.BindingContext)
            else:
                return self.getTypedRuleContext(Nix.BindingContext,i)


        def inheritance(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.InheritanceContext)
            else:
                return self.getTypedRuleContext(Nix.InheritanceContext,i)


        def getRuleIndex(self):
            return Nix.RULE_bindings




    def bindings(self):

        localctx = Nix.BindingsContext(self, self._ctx, self.state)
        self.enterRule(localctx, 28, self.RULE_bindings)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 225
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while (((_la) & ~0x3f) == 0 and ((1 << _la) & 34136064) != 0):
                self.state = 223
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [14, 15, 19, 25]:
                    self.state = 221
                    self.binding()
                    pass
                elif token in [13]:
                    self.state = 222
                    self.inheritance()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 227
                self._errHandler.sync(self)
                _la = self._input.LA(1)

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class BindingContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def attrPath(self):
            return self.getTypedRuleContext(Nix.AttrPathContext,0)


        def ASSIGN(self):
            return self.getToken(Nix.ASSIGN, 0)

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


        def SEMICOLON(self):
            return self.getToken(Nix.SEMICOLON, 0)

        def getRuleIndex(self):
            return Nix.RULE_binding




    def binding(self):

        localctx = Nix.BindingContext(self, self._ctx, self.state)
        self.enterRule(localctx, 30, self.RULE_binding)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 228
            self.attrPath()
            self.state = 229
            self.match(Nix.ASSIGN)
            self.state = 230
            self.expression()
            self.state = 231
            self.match(Nix.SEMICOLON)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class InheritanceContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def INHERIT(self):
            return self.getToken(Nix.INHERIT, 0)

        def SEMICOLON(self):
            return self.getToken(Nix.SEMICOLON, 0)

        def LPAREN(self):
            return self.getToken(Nix.LPAREN, 0)

        def inheritSource(self):
            return self.getTypedRuleContext(Nix.InheritSourceContext,0)


        def RPAREN(self):
            return self.getToken(Nix.RPAREN, 0)

        def ID(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.ID)
            else:
                return self.getToken(Nix.ID, i)

        def ID_OR(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.ID_OR)
            else:
                return self.getToken(Nix.ID_OR, i)

        def computedName(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.ComputedNameContext)
            else:
                return self.getTypedRuleContext(Nix.ComputedNameContext,i)


        def getRuleIndex(self):
            return Nix.RULE_inheritance




    def inheritance(self):

        localctx = Nix.InheritanceContext(self, self._ctx, self.state)
        self.enterRule(localctx, 32, self.RULE_inheritance)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 233
            self.match(Nix.INHERIT)
            self.state = 238
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            if _la==21:
                self.state = 234
                self.match(Nix.LPAREN)
                self.state = 235
                self.inheritSource()
                self.state = 236
                self.match(Nix.RPAREN)


            self.state = 245
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while (((_la) & ~0x3f) == 0 and ((1 << _la) & 34127872) != 0):
                self.state = 243
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [15]:
                    self.state = 240
                    self.match(Nix.ID)
                    pass
                elif token in [14]:
                    self.state = 241
                    self.match(Nix.ID_OR)
                    pass
                elif token in [19, 25]:
                    self.state = 242
                    self.computedName()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 247
                self._errHandler.sync(self)
                _la = self._input.LA(1)

            self.state = 248
            self.match(Nix.SEMICOLON)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class InheritSourceContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


        def getRuleIndex(self):
            return Nix.RULE_inheritSource




    def inheritSource(self):

        localctx = Nix.InheritSourceContext(self, self._ctx, self.state)
        self.enterRule(localctx, 34, self.RULE_inheritSource)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 250
            self.expression()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class AttrPathContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def ID(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.ID)
            else:
                return self.getToken(Nix.ID, i)

        def ID_OR(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.ID_OR)
            else:
                return self.getToken(Nix.ID_OR, i)

        def computedName(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.ComputedNameContext)
            else:
                return self.getTypedRuleContext(Nix.ComputedNameContext,i)


        def DOT(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.DOT)
            else:
                return self.getToken(Nix.DOT, i)

        def getRuleIndex(self):
            return Nix.RULE_attrPath




    def attrPath(self):

        localctx = Nix.AttrPathContext(self, self._ctx, self.state)
        self.enterRule(localctx, 36, self.RULE_attrPath)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 255
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [15]:
                self.state = 252
                self.match(Nix.ID)
                pass
            elif token in [14]:
                self.state = 253
                self.match(Nix.ID_OR)
                pass
            elif token in [19, 25]:
                self.state = 254
                self.computedName()
                pass
            else:
                raise NoViableAltException(self)

            self.state = 265
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while _la==32:
                self.state = 257
                self.match(Nix.DOT)
                self.state = 261
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [15]:
                    self.state = 258
                    self.match(Nix.ID)
                    pass
                elif token in [14]:
                    self.state = 259
                    self.match(Nix.ID_OR)
                    pass
                elif token in [19, 25]:
                    self.state = 260
                    self.computedName()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 267
                self._errHandler.sync(self)
                _la = self._input.LA(1)

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class ComputedNameContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def string(self):
            return self.getTypedRuleContext(Nix.StringContext,0)


        def interpolation(self):
            return self.getTypedRuleContext(Nix.InterpolationContext,0)


        def getRuleIndex(self):
            return Nix.RULE_computedName




    def computedName(self):

        localctx = Nix.ComputedNameContext(self, self._ctx, self.state)
        self.enterRule(localctx, 38, self.RULE_computedName)
        try:
            self.state = 270
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [25]:
                self.enterOuterAlt(localctx, 1)
                self.state = 268
                self.string()
                pass
            elif token in [19]:
                self.enterOuterAlt(localctx, 2)
                self.state = 269
                self.interpolation()
                pass
            else:
                raise NoViableAltException(self)

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class StringContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def QUOTE(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.QUOTE)
            else:
                return self.getToken(Nix.QUOTE, i)

        def TEXT(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.TEXT)
            else:
                return self.getToken(Nix.TEXT, i)

        def interpolation(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.InterpolationContext)
            else:
                return self.getTypedRuleContext(Nix.InterpolationContext,i)


        def getRuleIndex(self):
            return Nix.RULE_string




    def string(self):

        localctx = Nix.StringContext(self, self._ctx, self.state)
        self.enterRule(localctx, 40, self.RULE_string)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 272
            self.match(Nix.QUOTE)
            self.state = 277
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while _la==19 or _la==62:
                self.state = 275
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [62]:
                    self.state = 273
                    self.match(Nix.TEXT)
                    pass
                elif token in [19]:
                    self.state = 274
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 279
                self._errHandler.sync(self)
                _la = self._input.LA(1)

            self.state = 280
            self.match(Nix.QUOTE)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class IndentedStringContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def INDENTED_OPEN(self):
            return self.getToken(Nix.INDENTED_OPEN, 0)

        def INDENTED_CLOSE(self):
            return self.getToken(Nix.INDENTED_CLOSE, 0)

        def INDENTED_TEXT(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.INDENTED_TEXT)
            else:
                return self.getToken(Nix.INDENTED_TEXT, i)

        def INDENTED_ESCAPE(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.INDENTED_ESCAPE)
            else:
                return self.getToken(Nix.INDENTED_ESCAPE, i)

        def interpolation(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.InterpolationContext)
            else:
                return self.getTypedRuleContext(Nix.InterpolationContext,i)


        def getRuleIndex(self):
            return Nix.RULE_indentedString




    def indentedString(self):

        localctx = Nix.IndentedStringContext(self, self._ctx, self.state)
        self.enterRule(localctx, 42, self.RULE_indentedString)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 282
            self.match(Nix.INDENTED_OPEN)
            self.state = 288
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while ((((_la - 19)) & ~0x3f) == 0 and ((1 << (_la - 19)) & 105553116266497) != 0):
                self.state = 286
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [64]:
                    self.state = 283
                    self.match(Nix.INDENTED_TEXT)
                    pass
                elif token in [65]:
                    self.state = 284
                    self.match(Nix.INDENTED_ESCAPE)
                    pass
                elif token in [19]:
                    self.state = 285
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 290
                self._errHandler.sync(self)
                _la = self._input.LA(1)

            self.state = 291
            self.match(Nix.INDENTED_CLOSE)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class InterpolationContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def DOLLAR_BRACE(self):
            return self.getToken(Nix.DOLLAR_BRACE, 0)

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


        def RBRACE(self):
            return self.getToken(Nix.RBRACE, 0)

        def getRuleIndex(self):
            return Nix.RULE_interpolation




    def interpolation(self):

        localctx = Nix.InterpolationContext(self, self._ctx, self.state)
        self.enterRule(localctx, 44, self.RULE_interpolation)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 293
            self.match(Nix.DOLLAR_BRACE)
            self.state = 294
            self.expression()
            self.state = 295
            self.match(Nix.RBRACE)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class PathContext(ParserRuleContext):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def PATH(self):
            return self.getToken(Nix.PATH, 0)

        def PATH_END(self):
            return self.getToken(Nix.PATH_END, 0)

        def interpolation(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.InterpolationContext)
            else:
                return self.getTypedRuleContext(Nix.InterpolationContext,i)


        def PATH_TEXT(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.PATH_TEXT)
            else:
                return self.getToken(Nix.PATH_TEXT, i)

        def PATH_DOLLAR_BRACE(self):
            return self.getToken(Nix.PATH_DOLLAR_BRACE, 0)

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


        def RBRACE(self):
            return self.getToken(Nix.RBRACE, 0)

        def getRuleIndex(self):
            return Nix.RULE_path




    def path(self):

        localctx = Nix.PathContext(self, self._ctx, self.state)
        self.enterRule(localctx, 46, self.RULE_path)
        self._la = 0 # Token type
        try:
            self.state = 324
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [27]:
                self.enterOuterAlt(localctx, 1)
                self.state = 297
                self.match(Nix.PATH)
                self.state = 309
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==19 or _la==67:
                    self.state = 299
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    if _la==67:
                        self.state = 298
                        self.match(Nix.PATH_TEXT)


                    self.state = 301
                    self.interpolation()
                    self.state = 306
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while _la==19 or _la==67:
                        self.state = 304
                        self._errHandler.sync(self)
                        token = self._input.LA(1)
                        if token in [67]:
                            self.state = 302
                            self.match(Nix.PATH_TEXT)
                            pass
                        elif token in [19]:
                            self.state = 303
                            self.interpolation()
                            pass
                        else:
                            raise NoViableAltException(self)

                        self.state = 308
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)



                self.state = 311
                self.match(Nix.PATH_END)
                pass
            elif token in [28]:
                self.enterOuterAlt(localctx, 2)
                self.state = 312
                self.match(Nix.PATH_DOLLAR_BRACE)
                self.state = 313
                self.expression()
                self.state = 314
                self.match(Nix.RBRACE)
                self.state = 319
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==19 or _la==67:
                    self.state = 317
                    self._errHandler.sync(self)
                    token = self._input.LA(1)
                    if token in [67]:
                        self.state = 315
                        self.match(Nix.PATH_TEXT)
                        pass
                    elif token in [19]:
                        self.state = 316
                        self.interpolation()
                        pass
                    else:
                        raise NoViableAltException(self)

                    self.state = 321
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 322
                self.match(Nix.PATH_END)
                pass
            else:
                raise NoViableAltException(self)

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx





