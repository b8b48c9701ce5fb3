// The tokens of Nix. The input is bytes, one character each.
//
// The longest match wins, and then the earliest rule. No rule has code in it, so that
// `lexer_tables.py` can turn each mode into a plain table for `nixpoly/syntax/scanner.py`.
lexer grammar NixLexer;

// The scanner gives these types to tokens whose role the following tokens decide. With them,
// one token of look-ahead is enough for every choice in Nix.g4.
tokens {
    PARAMETER,  // An ID before `:` or `@`.
    PATTERN,    // A `{` before `...`, `x,`, `x?`, `x}`, `}:` or `}@`.
    LAST_COMMA, // A `,` before `}` or `...`.
    OLD_LET     // A `let` before `{`.
}

IF      : 'if';
THEN    : 'then';
ELSE    : 'else';
ASSERT  : 'assert';
WITH    : 'with';
LET     : 'let';
IN      : 'in';
REC     : 'rec';
INHERIT : 'inherit';
ID_OR   : 'or';

ID    : [a-zA-Z_] [a-zA-Z0-9_'\-]*;
INT   : [0-9]+;
FLOAT : ([1-9] [0-9]* '.' [0-9]* | '0'? '.' [0-9]+) ([Ee] [+\-]? [0-9]+)?;

LBRACE       : '{'  -> pushMode(DEFAULT_MODE);
DOLLAR_BRACE : '${' -> pushMode(DEFAULT_MODE);
RBRACE       : '}'  -> popMode;
LPAREN       : '(';
RPAREN       : ')';
LBRACKET     : '[';
RBRACKET     : ']';

QUOTE         : '"' -> pushMode(STRING);
INDENTED_OPEN : '\'\'' (' '* '\n')? -> pushMode(INDENTED);

PATH       : PathStart Segment+ -> pushMode(IN_PATH);
SLASH_PATH : PathStart Segment+ '/' -> type(PATH), pushMode(AFTER_SLASH);
// A path that is interpolated straight after its first slash.
PATH_DOLLAR_BRACE : PathStart '/${' -> pushMode(IN_PATH), pushMode(DEFAULT_MODE);
SEARCH_PATH : '<' PathCharacter+ Segment* '>';
URI         : [a-zA-Z] [a-zA-Z0-9+\-.]* ':' [a-zA-Z0-9%/?:@&=+$,\-_.!~*']+;

ELLIPSIS  : '...';
DOT       : '.';
COMMA     : ',';
COLON     : ':';
SEMICOLON : ';';
AT        : '@';
ASSIGN    : '=';
QUESTION  : '?';
NOT       : '!';
MINUS     : '-';
PLUS      : '+';
TIMES     : '*';
DIVIDE    : '/';
CONCAT    : '++';
UPDATE    : '//';
LESS      : '<';
AT_MOST   : '<=';
GREATER   : '>';
AT_LEAST  : '>=';
EQUAL     : '==';
UNEQUAL   : '!=';
AND       : '&&';
OR        : '||';
IMPLIES   : '->';
PIPE_INTO : '|>';
PIPE_FROM : '<|';

SPACE         : [ \t\r\n]+ -> skip;
LINE_COMMENT  : '#' ~[\r\n]* -> skip;
BLOCK_COMMENT : '/*' (~'*' | '*'+ ~[*/])* '*'+ '/' -> skip;

NUL     : '\u0000';  // Nix takes it for the end of the file.
INVALID : .;

fragment PathCharacter : [a-zA-Z0-9._+\-];
fragment PathStart     : '~' | PathCharacter*;
fragment Segment       : '/' PathCharacter+;


mode STRING;

TEXT                : (~[$"\\] | '$' ~[{"\\] | '$'? '\\' .)+ | '$';
STRING_DOLLAR_BRACE : '${' -> type(DOLLAR_BRACE), pushMode(DEFAULT_MODE);
STRING_CLOSE        : '"' -> type(QUOTE), popMode;
LAST_BACKSLASH      : '\\' -> skip;  // Only at the end of the file, which the parser reports.


mode INDENTED;

INDENTED_TEXT         : (~[$'] | '$' ~[{'] | '\'' ~['$])+;
// Text whose spaces never count as indentation.
INDENTED_ESCAPE       : '\'\'' ([$'] | '\\' .) | [$'];
INDENTED_DOLLAR_BRACE : '${' -> type(DOLLAR_BRACE), pushMode(DEFAULT_MODE);
INDENTED_CLOSE        : '\'\'' -> popMode;


// A path has no closing mark: an empty token stands where nothing can continue it.
mode IN_PATH;

PATH_TEXT            : PathCharacter* Segment+ | PathCharacter+;
PATH_SLASH_TEXT      : PathCharacter* Segment* '/' -> type(PATH_TEXT), mode(AFTER_SLASH);
IN_PATH_DOLLAR_BRACE : '${' -> type(DOLLAR_BRACE), pushMode(DEFAULT_MODE);
PATH_END             : -> popMode;


mode AFTER_SLASH;

SLASH_TEXT         : (PathCharacter* Segment+ | PathCharacter+) -> type(PATH_TEXT), mode(IN_PATH);
SLASH_SLASH_TEXT   : PathCharacter* Segment* '/' -> type(PATH_TEXT);
SLASH_DOLLAR_BRACE : '${' -> type(DOLLAR_BRACE), mode(IN_PATH), pushMode(DEFAULT_MODE);
TRAILING_SLASH     : -> popMode;  // No parser rule takes it.
