// The syntax of Nix.
//
// ANTLR's Python runtime is slow to predict and to enter a rule, so this grammar is LL(1) and
// flat, with the commonest alternative first. Operators come as one sequence, which
// `nixpoly/syntax/operators.py` groups by precedence.
parser grammar Nix;

options {
    tokenVocab = NixLexer;
    contextSuperClass = Context;
}

@header {from nixpoly.syntax.context import Context}

source : expression (EOF | NUL);

expression
    : prefix* selection+ hasAttr* (infix prefix* selection+ hasAttr*)*
    | function
    | conditional
    | letIn
    | withIn
    | assertion
    ;

prefix  : NOT | MINUS;
hasAttr : QUESTION attrPath;

infix
    : CONCAT | TIMES | DIVIDE | PLUS | MINUS | UPDATE
    | LESS | AT_MOST | GREATER | AT_LEAST | EQUAL | UNEQUAL
    | AND | OR | IMPLIES | PIPE_INTO | PIPE_FROM
    ;

function
    : PARAMETER (AT (PATTERN | LBRACE) formals RBRACE)? COLON expression
    | PATTERN formals RBRACE (AT (PARAMETER | ID))? COLON expression
    ;

formals : formal (COMMA formal)* (LAST_COMMA ELLIPSIS?)? | ELLIPSIS?;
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

inheritance
    : INHERIT (LPAREN expression RPAREN)? (ID | ID_OR | string | interpolation)* SEMICOLON
    ;

attrPath : (ID | ID_OR | string | interpolation) (DOT (ID | ID_OR | string | interpolation))*;

string         : QUOTE (TEXT | interpolation)* QUOTE;
indentedString : INDENTED_OPEN (INDENTED_TEXT | INDENTED_ESCAPE | interpolation)* INDENTED_CLOSE;
interpolation  : DOLLAR_BRACE expression RBRACE;

path
    : PATH (PATH_TEXT? interpolation (PATH_TEXT | interpolation)*)? PATH_END
    | PATH_DOLLAR_BRACE expression RBRACE (PATH_TEXT | interpolation)* PATH_END
    ;
