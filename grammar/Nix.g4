// The syntax of Nix.
//
// The grammar is LL(1), so that `parser_tables.py` can turn it into a plain table, and flat, since
// each use of a rule takes time. Operators come as one sequence, which
// `nixpoly/syntax/operators.py` groups by precedence.
parser grammar Nix;

options {
    tokenVocab = NixLexer;
}

source : expression (EOF | NUL);

expression
    : (selection+ | prefix+ operand) hasAttr* (infix prefix* operand hasAttr*)*
    | function
    | conditional
    | letIn
    | withIn
    | assertion
    ;

prefix  : NOT | MINUS;
operand : selection+;
hasAttr : QUESTION attrPath;

infix
    : CONCAT | TIMES | DIVIDE | PLUS | MINUS | UPDATE
    | LESS | AT_MOST | GREATER | AT_LEAST | EQUAL | UNEQUAL
    | AND | OR | IMPLIES | PIPE_INTO | PIPE_FROM
    ;

function
    : PARAMETER (AT (PATTERN | LBRACE) formals)? COLON expression
    | PATTERN formals (AT (PARAMETER | ID))? COLON expression
    ;

formals : formal (COMMA formal)* (LAST_COMMA ELLIPSIS?)? RBRACE | ELLIPSIS RBRACE | RBRACE;
formal  : ID (QUESTION expression)?;

conditional : IF expression THEN expression ELSE expression;
letIn       : LET bindings IN expression;
withIn      : WITH expression SEMICOLON expression;
assertion   : ASSERT expression SEMICOLON expression;

// A bare `or` after an operand is a variable, passed as an argument.
selection
    : ( ID
      | string
      | LPAREN expression RPAREN
      | LBRACE bindings RBRACE
      | LBRACKET selection* RBRACKET
      | INT
      | indentedString
      | path
      | REC LBRACE bindings RBRACE
      | FLOAT
      | SEARCH_PATH
      | URI
      | OLD_LET LBRACE bindings RBRACE
      )
      (DOT attrPath (ID_OR selection)? | ID_OR)?
    ;

bindings : (binding | inheritance)*;
binding  : attrPath ASSIGN expression SEMICOLON;

inheritance   : INHERIT (LPAREN inheritSource RPAREN)? (ID | ID_OR | computedName)* SEMICOLON;
inheritSource : expression;

attrPath     : (ID | ID_OR | computedName) (DOT (ID | ID_OR | computedName))*;
computedName : string | interpolation;

string         : QUOTE (TEXT | interpolation)* QUOTE;
indentedString : INDENTED_OPEN (INDENTED_TEXT | INDENTED_ESCAPE | interpolation)* INDENTED_CLOSE;
interpolation  : DOLLAR_BRACE expression RBRACE;

path
    : PATH (PATH_TEXT? interpolation (PATH_TEXT | interpolation)*)? PATH_END
    | PATH_DOLLAR_BRACE expression RBRACE (PATH_TEXT | interpolation)* PATH_END
    ;
