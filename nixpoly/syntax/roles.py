"""The roles that tokens get from the token after them, which make the grammar LL(1)."""

from nixpoly.generated import tokens

# What a token is when it does not have the role that its neighbours suggest.
UNMARKED = {
    tokens.PARAMETER: tokens.ID,
    tokens.PATTERN: tokens.LBRACE,
    tokens.LAST_COMMA: tokens.COMMA,
    tokens.LET: tokens.OLD_LET,
}

# For a token that can decide a role: by the type of the token before it, the role that one gets.
# PATTERN is for a `{`, so it may go one token further back.
_AFTER_PARAMETERS = {tokens.ID: tokens.PARAMETER, tokens.RBRACE: tokens.PATTERN}
ROLES: dict[int, dict[int, int]] = {
    tokens.COLON: _AFTER_PARAMETERS,
    tokens.AT: _AFTER_PARAMETERS,
    tokens.COMMA: {tokens.ID: tokens.PATTERN},
    tokens.QUESTION: {tokens.ID: tokens.PATTERN},
    tokens.RBRACE: {tokens.ID: tokens.PATTERN, tokens.COMMA: tokens.LAST_COMMA},
    tokens.ELLIPSIS: {tokens.LBRACE: tokens.PATTERN, tokens.COMMA: tokens.LAST_COMMA},
    tokens.LBRACE: {tokens.LET: tokens.OLD_LET},
}
