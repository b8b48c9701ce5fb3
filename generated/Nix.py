# Generated from Nix.g4 by ANTLR 4.13.2
# encoding: utf-8
from antlr4 import *
from io import StringIO
import sys
if sys.version_info[1] > 5:
	from typing import TextIO
else:
	from typing.io import TextIO

from nixpoly.syntax.context import Context
def serializedATN():
    return [
        4,1,69,312,2,0,7,0,2,1,7,1,2,2,7,2,2,3,7,3,2,4,7,4,2,5,7,5,2,6,7,
        6,2,7,7,7,2,8,7,8,2,9,7,9,2,10,7,10,2,11,7,11,2,12,7,12,2,13,7,13,
        2,14,7,14,2,15,7,15,2,16,7,16,2,17,7,17,2,18,7,18,2,19,7,19,1,0,
        1,0,1,0,1,1,5,1,45,8,1,10,1,12,1,48,9,1,1,1,4,1,51,8,1,11,1,12,1,
        52,1,1,1,1,5,1,57,8,1,10,1,12,1,60,9,1,1,1,1,1,5,1,64,8,1,10,1,12,
        1,67,9,1,1,1,4,1,70,8,1,11,1,12,1,71,1,1,1,1,5,1,76,8,1,10,1,12,
        1,79,9,1,5,1,81,8,1,10,1,12,1,84,9,1,1,1,1,1,1,1,1,1,1,1,3,1,91,
        8,1,1,2,1,2,1,3,1,3,1,4,1,4,1,4,1,4,1,4,1,4,3,4,103,8,4,1,4,1,4,
        1,4,1,4,1,4,1,4,1,4,3,4,112,8,4,1,4,1,4,1,4,3,4,117,8,4,1,5,1,5,
        1,5,5,5,122,8,5,10,5,12,5,125,9,5,1,5,1,5,3,5,129,8,5,3,5,131,8,
        5,1,5,3,5,134,8,5,3,5,136,8,5,1,6,1,6,1,6,3,6,141,8,6,1,7,1,7,1,
        7,1,7,1,7,1,7,1,7,1,8,1,8,1,8,1,8,1,8,1,9,1,9,1,9,1,9,1,9,1,10,1,
        10,1,10,1,10,1,10,1,11,1,11,1,11,1,11,1,11,1,11,1,11,1,11,1,11,1,
        11,1,11,1,11,5,11,177,8,11,10,11,12,11,180,9,11,1,11,1,11,1,11,1,
        11,1,11,1,11,1,11,1,11,1,11,1,11,1,11,1,11,1,11,1,11,1,11,1,11,1,
        11,3,11,199,8,11,1,11,1,11,1,11,1,11,3,11,205,8,11,1,11,3,11,208,
        8,11,1,12,1,12,5,12,212,8,12,10,12,12,12,215,9,12,1,13,1,13,1,13,
        1,13,1,13,1,14,1,14,1,14,1,14,1,14,3,14,227,8,14,1,14,1,14,1,14,
        1,14,5,14,233,8,14,10,14,12,14,236,9,14,1,14,1,14,1,15,1,15,1,15,
        1,15,3,15,244,8,15,1,15,1,15,1,15,1,15,1,15,3,15,251,8,15,5,15,253,
        8,15,10,15,12,15,256,9,15,1,16,1,16,1,16,5,16,261,8,16,10,16,12,
        16,264,9,16,1,16,1,16,1,17,1,17,1,17,1,17,5,17,272,8,17,10,17,12,
        17,275,9,17,1,17,1,17,1,18,1,18,1,18,1,18,1,19,1,19,3,19,285,8,19,
        1,19,1,19,1,19,5,19,290,8,19,10,19,12,19,293,9,19,3,19,295,8,19,
        1,19,1,19,1,19,1,19,1,19,1,19,5,19,303,8,19,10,19,12,19,306,9,19,
        1,19,1,19,3,19,310,8,19,1,19,0,0,20,0,2,4,6,8,10,12,14,16,18,20,
        22,24,26,28,30,32,34,36,38,0,5,1,1,60,60,1,0,39,40,1,0,40,56,2,0,
        2,2,18,18,2,0,1,1,15,15,354,0,40,1,0,0,0,2,90,1,0,0,0,4,92,1,0,0,
        0,6,94,1,0,0,0,8,116,1,0,0,0,10,135,1,0,0,0,12,137,1,0,0,0,14,142,
        1,0,0,0,16,149,1,0,0,0,18,154,1,0,0,0,20,159,1,0,0,0,22,198,1,0,
        0,0,24,213,1,0,0,0,26,216,1,0,0,0,28,221,1,0,0,0,30,243,1,0,0,0,
        32,257,1,0,0,0,34,267,1,0,0,0,36,278,1,0,0,0,38,309,1,0,0,0,40,41,
        3,2,1,0,41,42,7,0,0,0,42,1,1,0,0,0,43,45,3,4,2,0,44,43,1,0,0,0,45,
        48,1,0,0,0,46,44,1,0,0,0,46,47,1,0,0,0,47,50,1,0,0,0,48,46,1,0,0,
        0,49,51,3,22,11,0,50,49,1,0,0,0,51,52,1,0,0,0,52,50,1,0,0,0,52,53,
        1,0,0,0,53,58,1,0,0,0,54,55,5,38,0,0,55,57,3,30,15,0,56,54,1,0,0,
        0,57,60,1,0,0,0,58,56,1,0,0,0,58,59,1,0,0,0,59,82,1,0,0,0,60,58,
        1,0,0,0,61,65,3,6,3,0,62,64,3,4,2,0,63,62,1,0,0,0,64,67,1,0,0,0,
        65,63,1,0,0,0,65,66,1,0,0,0,66,69,1,0,0,0,67,65,1,0,0,0,68,70,3,
        22,11,0,69,68,1,0,0,0,70,71,1,0,0,0,71,69,1,0,0,0,71,72,1,0,0,0,
        72,77,1,0,0,0,73,74,5,38,0,0,74,76,3,30,15,0,75,73,1,0,0,0,76,79,
        1,0,0,0,77,75,1,0,0,0,77,78,1,0,0,0,78,81,1,0,0,0,79,77,1,0,0,0,
        80,61,1,0,0,0,81,84,1,0,0,0,82,80,1,0,0,0,82,83,1,0,0,0,83,91,1,
        0,0,0,84,82,1,0,0,0,85,91,3,8,4,0,86,91,3,14,7,0,87,91,3,16,8,0,
        88,91,3,18,9,0,89,91,3,20,10,0,90,46,1,0,0,0,90,85,1,0,0,0,90,86,
        1,0,0,0,90,87,1,0,0,0,90,88,1,0,0,0,90,89,1,0,0,0,91,3,1,0,0,0,92,
        93,7,1,0,0,93,5,1,0,0,0,94,95,7,2,0,0,95,7,1,0,0,0,96,102,5,1,0,
        0,97,98,5,36,0,0,98,99,7,3,0,0,99,100,3,10,5,0,100,101,5,20,0,0,
        101,103,1,0,0,0,102,97,1,0,0,0,102,103,1,0,0,0,103,104,1,0,0,0,104,
        105,5,34,0,0,105,117,3,2,1,0,106,107,5,2,0,0,107,108,3,10,5,0,108,
        111,5,20,0,0,109,110,5,36,0,0,110,112,7,4,0,0,111,109,1,0,0,0,111,
        112,1,0,0,0,112,113,1,0,0,0,113,114,5,34,0,0,114,115,3,2,1,0,115,
        117,1,0,0,0,116,96,1,0,0,0,116,106,1,0,0,0,117,9,1,0,0,0,118,123,
        3,12,6,0,119,120,5,33,0,0,120,122,3,12,6,0,121,119,1,0,0,0,122,125,
        1,0,0,0,123,121,1,0,0,0,123,124,1,0,0,0,124,130,1,0,0,0,125,123,
        1,0,0,0,126,128,5,3,0,0,127,129,5,31,0,0,128,127,1,0,0,0,128,129,
        1,0,0,0,129,131,1,0,0,0,130,126,1,0,0,0,130,131,1,0,0,0,131,136,
        1,0,0,0,132,134,5,31,0,0,133,132,1,0,0,0,133,134,1,0,0,0,134,136,
        1,0,0,0,135,118,1,0,0,0,135,133,1,0,0,0,136,11,1,0,0,0,137,140,5,
        15,0,0,138,139,5,38,0,0,139,141,3,2,1,0,140,138,1,0,0,0,140,141,
        1,0,0,0,141,13,1,0,0,0,142,143,5,5,0,0,143,144,3,2,1,0,144,145,5,
        6,0,0,145,146,3,2,1,0,146,147,5,7,0,0,147,148,3,2,1,0,148,15,1,0,
        0,0,149,150,5,10,0,0,150,151,3,24,12,0,151,152,5,11,0,0,152,153,
        3,2,1,0,153,17,1,0,0,0,154,155,5,9,0,0,155,156,3,2,1,0,156,157,5,
        35,0,0,157,158,3,2,1,0,158,19,1,0,0,0,159,160,5,8,0,0,160,161,3,
        2,1,0,161,162,5,35,0,0,162,163,3,2,1,0,163,21,1,0,0,0,164,199,5,
        15,0,0,165,199,3,32,16,0,166,167,5,21,0,0,167,168,3,2,1,0,168,169,
        5,22,0,0,169,199,1,0,0,0,170,171,5,18,0,0,171,172,3,24,12,0,172,
        173,5,20,0,0,173,199,1,0,0,0,174,178,5,23,0,0,175,177,3,22,11,0,
        176,175,1,0,0,0,177,180,1,0,0,0,178,176,1,0,0,0,178,179,1,0,0,0,
        179,181,1,0,0,0,180,178,1,0,0,0,181,199,5,24,0,0,182,199,5,16,0,
        0,183,199,3,34,17,0,184,199,3,38,19,0,185,186,5,12,0,0,186,187,5,
        18,0,0,187,188,3,24,12,0,188,189,5,20,0,0,189,199,1,0,0,0,190,199,
        5,17,0,0,191,199,5,29,0,0,192,199,5,30,0,0,193,194,5,4,0,0,194,195,
        5,18,0,0,195,196,3,24,12,0,196,197,5,20,0,0,197,199,1,0,0,0,198,
        164,1,0,0,0,198,165,1,0,0,0,198,166,1,0,0,0,198,170,1,0,0,0,198,
        174,1,0,0,0,198,182,1,0,0,0,198,183,1,0,0,0,198,184,1,0,0,0,198,
        185,1,0,0,0,198,190,1,0,0,0,198,191,1,0,0,0,198,192,1,0,0,0,198,
        193,1,0,0,0,199,207,1,0,0,0,200,201,5,32,0,0,201,204,3,30,15,0,202,
        203,5,14,0,0,203,205,3,22,11,0,204,202,1,0,0,0,204,205,1,0,0,0,205,
        208,1,0,0,0,206,208,5,14,0,0,207,200,1,0,0,0,207,206,1,0,0,0,207,
        208,1,0,0,0,208,23,1,0,0,0,209,212,3,26,13,0,210,212,3,28,14,0,211,
        209,1,0,0,0,211,210,1,0,0,0,212,215,1,0,0,0,213,211,1,0,0,0,213,
        214,1,0,0,0,214,25,1,0,0,0,215,213,1,0,0,0,216,217,3,30,15,0,217,
        218,5,37,0,0,218,219,3,2,1,0,219,220,5,35,0,0,220,27,1,0,0,0,221,
        226,5,13,0,0,222,223,5,21,0,0,223,224,3,2,1,0,224,225,5,22,0,0,225,
        227,1,0,0,0,226,222,1,0,0,0,226,227,1,0,0,0,227,234,1,0,0,0,228,
        233,5,15,0,0,229,233,5,14,0,0,230,233,3,32,16,0,231,233,3,36,18,
        0,232,228,1,0,0,0,232,229,1,0,0,0,232,230,1,0,0,0,232,231,1,0,0,
        0,233,236,1,0,0,0,234,232,1,0,0,0,234,235,1,0,0,0,235,237,1,0,0,
        0,236,234,1,0,0,0,237,238,5,35,0,0,238,29,1,0,0,0,239,244,5,15,0,
        0,240,244,5,14,0,0,241,244,3,32,16,0,242,244,3,36,18,0,243,239,1,
        0,0,0,243,240,1,0,0,0,243,241,1,0,0,0,243,242,1,0,0,0,244,254,1,
        0,0,0,245,250,5,32,0,0,246,251,5,15,0,0,247,251,5,14,0,0,248,251,
        3,32,16,0,249,251,3,36,18,0,250,246,1,0,0,0,250,247,1,0,0,0,250,
        248,1,0,0,0,250,249,1,0,0,0,251,253,1,0,0,0,252,245,1,0,0,0,253,
        256,1,0,0,0,254,252,1,0,0,0,254,255,1,0,0,0,255,31,1,0,0,0,256,254,
        1,0,0,0,257,262,5,25,0,0,258,261,5,62,0,0,259,261,3,36,18,0,260,
        258,1,0,0,0,260,259,1,0,0,0,261,264,1,0,0,0,262,260,1,0,0,0,262,
        263,1,0,0,0,263,265,1,0,0,0,264,262,1,0,0,0,265,266,5,25,0,0,266,
        33,1,0,0,0,267,273,5,26,0,0,268,272,5,64,0,0,269,272,5,65,0,0,270,
        272,3,36,18,0,271,268,1,0,0,0,271,269,1,0,0,0,271,270,1,0,0,0,272,
        275,1,0,0,0,273,271,1,0,0,0,273,274,1,0,0,0,274,276,1,0,0,0,275,
        273,1,0,0,0,276,277,5,66,0,0,277,35,1,0,0,0,278,279,5,19,0,0,279,
        280,3,2,1,0,280,281,5,20,0,0,281,37,1,0,0,0,282,294,5,27,0,0,283,
        285,5,67,0,0,284,283,1,0,0,0,284,285,1,0,0,0,285,286,1,0,0,0,286,
        291,3,36,18,0,287,290,5,67,0,0,288,290,3,36,18,0,289,287,1,0,0,0,
        289,288,1,0,0,0,290,293,1,0,0,0,291,289,1,0,0,0,291,292,1,0,0,0,
        292,295,1,0,0,0,293,291,1,0,0,0,294,284,1,0,0,0,294,295,1,0,0,0,
        295,296,1,0,0,0,296,310,5,68,0,0,297,298,5,28,0,0,298,299,3,2,1,
        0,299,304,5,20,0,0,300,303,5,67,0,0,301,303,3,36,18,0,302,300,1,
        0,0,0,302,301,1,0,0,0,303,306,1,0,0,0,304,302,1,0,0,0,304,305,1,
        0,0,0,305,307,1,0,0,0,306,304,1,0,0,0,307,308,5,68,0,0,308,310,1,
        0,0,0,309,282,1,0,0,0,309,297,1,0,0,0,310,39,1,0,0,0,40,46,52,58,
        65,71,77,82,90,102,111,116,123,128,130,133,135,140,178,198,204,207,
        211,213,226,232,234,243,250,254,260,262,271,273,284,289,291,294,
        302,304,309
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
    RULE_infix = 3
    RULE_function = 4
    RULE_formals = 5
    RULE_formal = 6
    RULE_conditional = 7
    RULE_letIn = 8
    RULE_withIn = 9
    RULE_assertion = 10
    RULE_selection = 11
    RULE_bindings = 12
    RULE_binding = 13
    RULE_inheritance = 14
    RULE_attrPath = 15
    RULE_string = 16
    RULE_indentedString = 17
    RULE_interpolation = 18
    RULE_path = 19

    ruleNames =  [ "source", "expression", "prefix", "infix", "function", 
                   "formals", "formal", "conditional", "letIn", "withIn", 
                   "assertion", "selection", "bindings", "binding", "inheritance", 
                   "attrPath", "string", "indentedString", "interpolation", 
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




    class SourceContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterSource" ):
                listener.enterSource(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitSource" ):
                listener.exitSource(self)




    def source(self):

        localctx = Nix.SourceContext(self, self._ctx, self.state)
        self.enterRule(localctx, 0, self.RULE_source)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 40
            self.expression()
            self.state = 41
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


    class ExpressionContext(Context):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def prefix(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.PrefixContext)
            else:
                return self.getTypedRuleContext(Nix.PrefixContext,i)


        def selection(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.SelectionContext)
            else:
                return self.getTypedRuleContext(Nix.SelectionContext,i)


        def QUESTION(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.QUESTION)
            else:
                return self.getToken(Nix.QUESTION, i)

        def attrPath(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.AttrPathContext)
            else:
                return self.getTypedRuleContext(Nix.AttrPathContext,i)


        def infix(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.InfixContext)
            else:
                return self.getTypedRuleContext(Nix.InfixContext,i)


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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterExpression" ):
                listener.enterExpression(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitExpression" ):
                listener.exitExpression(self)




    def expression(self):

        localctx = Nix.ExpressionContext(self, self._ctx, self.state)
        self.enterRule(localctx, 2, self.RULE_expression)
        self._la = 0 # Token type
        try:
            self.state = 90
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [4, 12, 15, 16, 17, 18, 21, 23, 25, 26, 27, 28, 29, 30, 39, 40]:
                self.enterOuterAlt(localctx, 1)
                self.state = 46
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==39 or _la==40:
                    self.state = 43
                    self.prefix()
                    self.state = 48
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 50 
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while True:
                    self.state = 49
                    self.selection()
                    self.state = 52 
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    if not ((((_la) & ~0x3f) == 0 and ((1 << _la) & 2124910608) != 0)):
                        break

                self.state = 58
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==38:
                    self.state = 54
                    self.match(Nix.QUESTION)
                    self.state = 55
                    self.attrPath()
                    self.state = 60
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 82
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while (((_la) & ~0x3f) == 0 and ((1 << _la) & 144114088564228096) != 0):
                    self.state = 61
                    self.infix()
                    self.state = 65
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while _la==39 or _la==40:
                        self.state = 62
                        self.prefix()
                        self.state = 67
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)

                    self.state = 69 
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while True:
                        self.state = 68
                        self.selection()
                        self.state = 71 
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)
                        if not ((((_la) & ~0x3f) == 0 and ((1 << _la) & 2124910608) != 0)):
                            break

                    self.state = 77
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while _la==38:
                        self.state = 73
                        self.match(Nix.QUESTION)
                        self.state = 74
                        self.attrPath()
                        self.state = 79
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)

                    self.state = 84
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                pass
            elif token in [1, 2]:
                self.enterOuterAlt(localctx, 2)
                self.state = 85
                self.function()
                pass
            elif token in [5]:
                self.enterOuterAlt(localctx, 3)
                self.state = 86
                self.conditional()
                pass
            elif token in [10]:
                self.enterOuterAlt(localctx, 4)
                self.state = 87
                self.letIn()
                pass
            elif token in [9]:
                self.enterOuterAlt(localctx, 5)
                self.state = 88
                self.withIn()
                pass
            elif token in [8]:
                self.enterOuterAlt(localctx, 6)
                self.state = 89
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


    class PrefixContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterPrefix" ):
                listener.enterPrefix(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitPrefix" ):
                listener.exitPrefix(self)




    def prefix(self):

        localctx = Nix.PrefixContext(self, self._ctx, self.state)
        self.enterRule(localctx, 4, self.RULE_prefix)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 92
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


    class InfixContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterInfix" ):
                listener.enterInfix(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitInfix" ):
                listener.exitInfix(self)




    def infix(self):

        localctx = Nix.InfixContext(self, self._ctx, self.state)
        self.enterRule(localctx, 6, self.RULE_infix)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 94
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


    class FunctionContext(Context):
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


        def RBRACE(self):
            return self.getToken(Nix.RBRACE, 0)

        def PATTERN(self):
            return self.getToken(Nix.PATTERN, 0)

        def LBRACE(self):
            return self.getToken(Nix.LBRACE, 0)

        def ID(self):
            return self.getToken(Nix.ID, 0)

        def getRuleIndex(self):
            return Nix.RULE_function

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterFunction" ):
                listener.enterFunction(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitFunction" ):
                listener.exitFunction(self)




    def function(self):

        localctx = Nix.FunctionContext(self, self._ctx, self.state)
        self.enterRule(localctx, 8, self.RULE_function)
        self._la = 0 # Token type
        try:
            self.state = 116
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [1]:
                self.enterOuterAlt(localctx, 1)
                self.state = 96
                self.match(Nix.PARAMETER)
                self.state = 102
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==36:
                    self.state = 97
                    self.match(Nix.AT)
                    self.state = 98
                    _la = self._input.LA(1)
                    if not(_la==2 or _la==18):
                        self._errHandler.recoverInline(self)
                    else:
                        self._errHandler.reportMatch(self)
                        self.consume()
                    self.state = 99
                    self.formals()
                    self.state = 100
                    self.match(Nix.RBRACE)


                self.state = 104
                self.match(Nix.COLON)
                self.state = 105
                self.expression()
                pass
            elif token in [2]:
                self.enterOuterAlt(localctx, 2)
                self.state = 106
                self.match(Nix.PATTERN)
                self.state = 107
                self.formals()
                self.state = 108
                self.match(Nix.RBRACE)
                self.state = 111
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==36:
                    self.state = 109
                    self.match(Nix.AT)
                    self.state = 110
                    _la = self._input.LA(1)
                    if not(_la==1 or _la==15):
                        self._errHandler.recoverInline(self)
                    else:
                        self._errHandler.reportMatch(self)
                        self.consume()


                self.state = 113
                self.match(Nix.COLON)
                self.state = 114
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


    class FormalsContext(Context):
        __slots__ = 'parser'

        def __init__(self, parser, parent:ParserRuleContext=None, invokingState:int=-1):
            super().__init__(parent, invokingState)
            self.parser = parser

        def formal(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.FormalContext)
            else:
                return self.getTypedRuleContext(Nix.FormalContext,i)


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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterFormals" ):
                listener.enterFormals(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitFormals" ):
                listener.exitFormals(self)




    def formals(self):

        localctx = Nix.FormalsContext(self, self._ctx, self.state)
        self.enterRule(localctx, 10, self.RULE_formals)
        self._la = 0 # Token type
        try:
            self.state = 135
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [15]:
                self.enterOuterAlt(localctx, 1)
                self.state = 118
                self.formal()
                self.state = 123
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==33:
                    self.state = 119
                    self.match(Nix.COMMA)
                    self.state = 120
                    self.formal()
                    self.state = 125
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 130
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==3:
                    self.state = 126
                    self.match(Nix.LAST_COMMA)
                    self.state = 128
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    if _la==31:
                        self.state = 127
                        self.match(Nix.ELLIPSIS)




                pass
            elif token in [20, 31]:
                self.enterOuterAlt(localctx, 2)
                self.state = 133
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==31:
                    self.state = 132
                    self.match(Nix.ELLIPSIS)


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


    class FormalContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterFormal" ):
                listener.enterFormal(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitFormal" ):
                listener.exitFormal(self)




    def formal(self):

        localctx = Nix.FormalContext(self, self._ctx, self.state)
        self.enterRule(localctx, 12, self.RULE_formal)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 137
            self.match(Nix.ID)
            self.state = 140
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            if _la==38:
                self.state = 138
                self.match(Nix.QUESTION)
                self.state = 139
                self.expression()


        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class ConditionalContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterConditional" ):
                listener.enterConditional(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitConditional" ):
                listener.exitConditional(self)




    def conditional(self):

        localctx = Nix.ConditionalContext(self, self._ctx, self.state)
        self.enterRule(localctx, 14, self.RULE_conditional)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 142
            self.match(Nix.IF)
            self.state = 143
            self.expression()
            self.state = 144
            self.match(Nix.THEN)
            self.state = 145
            self.expression()
            self.state = 146
            self.match(Nix.ELSE)
            self.state = 147
            self.expression()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class LetInContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterLetIn" ):
                listener.enterLetIn(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitLetIn" ):
                listener.exitLetIn(self)




    def letIn(self):

        localctx = Nix.LetInContext(self, self._ctx, self.state)
        self.enterRule(localctx, 16, self.RULE_letIn)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 149
            self.match(Nix.LET)
            self.state = 150
            self.bindings()
            self.state = 151
            self.match(Nix.IN)
            self.state = 152
            self.expression()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class WithInContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterWithIn" ):
                listener.enterWithIn(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitWithIn" ):
                listener.exitWithIn(self)




    def withIn(self):

        localctx = Nix.WithInContext(self, self._ctx, self.state)
        self.enterRule(localctx, 18, self.RULE_withIn)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 154
            self.match(Nix.WITH)
            self.state = 155
            self.expression()
            self.state = 156
            self.match(Nix.SEMICOLON)
            self.state = 157
            self.expression()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class AssertionContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterAssertion" ):
                listener.enterAssertion(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitAssertion" ):
                listener.exitAssertion(self)




    def assertion(self):

        localctx = Nix.AssertionContext(self, self._ctx, self.state)
        self.enterRule(localctx, 20, self.RULE_assertion)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 159
            self.match(Nix.ASSERT)
            self.state = 160
            self.expression()
            self.state = 161
            self.match(Nix.SEMICOLON)
            self.state = 162
            self.expression()
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class SelectionContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterSelection" ):
                listener.enterSelection(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitSelection" ):
                listener.exitSelection(self)




    def selection(self):

        localctx = Nix.SelectionContext(self, self._ctx, self.state)
        self.enterRule(localctx, 22, self.RULE_selection)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 198
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [15]:
                self.state = 164
                self.match(Nix.ID)
                pass
            elif token in [25]:
                self.state = 165
                self.string()
                pass
            elif token in [21]:
                self.state = 166
                self.match(Nix.LPAREN)
                self.state = 167
                self.expression()
                self.state = 168
                self.match(Nix.RPAREN)
                pass
            elif token in [18]:
                self.state = 170
                self.match(Nix.LBRACE)
                self.state = 171
                self.bindings()
                self.state = 172
                self.match(Nix.RBRACE)
                pass
            elif token in [23]:
                self.state = 174
                self.match(Nix.LBRACKET)
                self.state = 178
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while (((_la) & ~0x3f) == 0 and ((1 << _la) & 2124910608) != 0):
                    self.state = 175
                    self.selection()
                    self.state = 180
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 181
                self.match(Nix.RBRACKET)
                pass
            elif token in [16]:
                self.state = 182
                self.match(Nix.INT)
                pass
            elif token in [26]:
                self.state = 183
                self.indentedString()
                pass
            elif token in [27, 28]:
                self.state = 184
                self.path()
                pass
            elif token in [12]:
                self.state = 185
                self.match(Nix.REC)
                self.state = 186
                self.match(Nix.LBRACE)
                self.state = 187
                self.bindings()
                self.state = 188
                self.match(Nix.RBRACE)
                pass
            elif token in [17]:
                self.state = 190
                self.match(Nix.FLOAT)
                pass
            elif token in [29]:
                self.state = 191
                self.match(Nix.SEARCH_PATH)
                pass
            elif token in [30]:
                self.state = 192
                self.match(Nix.URI)
                pass
            elif token in [4]:
                self.state = 193
                self.match(Nix.OLD_LET)
                self.state = 194
                self.match(Nix.LBRACE)
                self.state = 195
                self.bindings()
                self.state = 196
                self.match(Nix.RBRACE)
                pass
            else:
                raise NoViableAltException(self)

            self.state = 207
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [32]:
                self.state = 200
                self.match(Nix.DOT)
                self.state = 201
                self.attrPath()
                self.state = 204
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==14:
                    self.state = 202
                    self.match(Nix.ID_OR)
                    self.state = 203
                    self.selection()


                pass
            elif token in [14]:
                self.state = 206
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


    class BindingsContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterBindings" ):
                listener.enterBindings(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitBindings" ):
                listener.exitBindings(self)




    def bindings(self):

        localctx = Nix.BindingsContext(self, self._ctx, self.state)
        self.enterRule(localctx, 24, self.RULE_bindings)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 213
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while (((_la) & ~0x3f) == 0 and ((1 << _la) & 34136064) != 0):
                self.state = 211
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [14, 15, 19, 25]:
                    self.state = 209
                    self.binding()
                    pass
                elif token in [13]:
                    self.state = 210
                    self.inheritance()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 215
                self._errHandler.sync(self)
                _la = self._input.LA(1)

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class BindingContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterBinding" ):
                listener.enterBinding(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitBinding" ):
                listener.exitBinding(self)




    def binding(self):

        localctx = Nix.BindingContext(self, self._ctx, self.state)
        self.enterRule(localctx, 26, self.RULE_binding)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 216
            self.attrPath()
            self.state = 217
            self.match(Nix.ASSIGN)
            self.state = 218
            self.expression()
            self.state = 219
            self.match(Nix.SEMICOLON)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class InheritanceContext(Context):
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

        def expression(self):
            return self.getTypedRuleContext(Nix.ExpressionContext,0)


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

        def string(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.StringContext)
            else:
                return self.getTypedRuleContext(Nix.StringContext,i)


        def interpolation(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.InterpolationContext)
            else:
                return self.getTypedRuleContext(Nix.InterpolationContext,i)


        def getRuleIndex(self):
            return Nix.RULE_inheritance

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterInheritance" ):
                listener.enterInheritance(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitInheritance" ):
                listener.exitInheritance(self)




    def inheritance(self):

        localctx = Nix.InheritanceContext(self, self._ctx, self.state)
        self.enterRule(localctx, 28, self.RULE_inheritance)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 221
            self.match(Nix.INHERIT)
            self.state = 226
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            if _la==21:
                self.state = 222
                self.match(Nix.LPAREN)
                self.state = 223
                self.expression()
                self.state = 224
                self.match(Nix.RPAREN)


            self.state = 234
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while (((_la) & ~0x3f) == 0 and ((1 << _la) & 34127872) != 0):
                self.state = 232
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [15]:
                    self.state = 228
                    self.match(Nix.ID)
                    pass
                elif token in [14]:
                    self.state = 229
                    self.match(Nix.ID_OR)
                    pass
                elif token in [25]:
                    self.state = 230
                    self.string()
                    pass
                elif token in [19]:
                    self.state = 231
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 236
                self._errHandler.sync(self)
                _la = self._input.LA(1)

            self.state = 237
            self.match(Nix.SEMICOLON)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class AttrPathContext(Context):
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

        def string(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.StringContext)
            else:
                return self.getTypedRuleContext(Nix.StringContext,i)


        def interpolation(self, i:int=None):
            if i is None:
                return self.getTypedRuleContexts(Nix.InterpolationContext)
            else:
                return self.getTypedRuleContext(Nix.InterpolationContext,i)


        def DOT(self, i:int=None):
            if i is None:
                return self.getTokens(Nix.DOT)
            else:
                return self.getToken(Nix.DOT, i)

        def getRuleIndex(self):
            return Nix.RULE_attrPath

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterAttrPath" ):
                listener.enterAttrPath(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitAttrPath" ):
                listener.exitAttrPath(self)




    def attrPath(self):

        localctx = Nix.AttrPathContext(self, self._ctx, self.state)
        self.enterRule(localctx, 30, self.RULE_attrPath)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 243
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [15]:
                self.state = 239
                self.match(Nix.ID)
                pass
            elif token in [14]:
                self.state = 240
                self.match(Nix.ID_OR)
                pass
            elif token in [25]:
                self.state = 241
                self.string()
                pass
            elif token in [19]:
                self.state = 242
                self.interpolation()
                pass
            else:
                raise NoViableAltException(self)

            self.state = 254
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while _la==32:
                self.state = 245
                self.match(Nix.DOT)
                self.state = 250
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [15]:
                    self.state = 246
                    self.match(Nix.ID)
                    pass
                elif token in [14]:
                    self.state = 247
                    self.match(Nix.ID_OR)
                    pass
                elif token in [25]:
                    self.state = 248
                    self.string()
                    pass
                elif token in [19]:
                    self.state = 249
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 256
                self._errHandler.sync(self)
                _la = self._input.LA(1)

        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class StringContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterString" ):
                listener.enterString(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitString" ):
                listener.exitString(self)




    def string(self):

        localctx = Nix.StringContext(self, self._ctx, self.state)
        self.enterRule(localctx, 32, self.RULE_string)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 257
            self.match(Nix.QUOTE)
            self.state = 262
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while _la==19 or _la==62:
                self.state = 260
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [62]:
                    self.state = 258
                    self.match(Nix.TEXT)
                    pass
                elif token in [19]:
                    self.state = 259
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 264
                self._errHandler.sync(self)
                _la = self._input.LA(1)

            self.state = 265
            self.match(Nix.QUOTE)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class IndentedStringContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterIndentedString" ):
                listener.enterIndentedString(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitIndentedString" ):
                listener.exitIndentedString(self)




    def indentedString(self):

        localctx = Nix.IndentedStringContext(self, self._ctx, self.state)
        self.enterRule(localctx, 34, self.RULE_indentedString)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 267
            self.match(Nix.INDENTED_OPEN)
            self.state = 273
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while ((((_la - 19)) & ~0x3f) == 0 and ((1 << (_la - 19)) & 105553116266497) != 0):
                self.state = 271
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [64]:
                    self.state = 268
                    self.match(Nix.INDENTED_TEXT)
                    pass
                elif token in [65]:
                    self.state = 269
                    self.match(Nix.INDENTED_ESCAPE)
                    pass
                elif token in [19]:
                    self.state = 270
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 275
                self._errHandler.sync(self)
                _la = self._input.LA(1)

            self.state = 276
            self.match(Nix.INDENTED_CLOSE)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class InterpolationContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterInterpolation" ):
                listener.enterInterpolation(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitInterpolation" ):
                listener.exitInterpolation(self)




    def interpolation(self):

        localctx = Nix.InterpolationContext(self, self._ctx, self.state)
        self.enterRule(localctx, 36, self.RULE_interpolation)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 278
            self.match(Nix.DOLLAR_BRACE)
            self.state = 279
            self.expression()
            self.state = 280
            self.match(Nix.RBRACE)
        except RecognitionException as re:
            localctx.exception = re
            self._errHandler.reportError(self, re)
            self._errHandler.recover(self, re)
        finally:
            self.exitRule()
        return localctx


    class PathContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterPath" ):
                listener.enterPath(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitPath" ):
                listener.exitPath(self)




    def path(self):

        localctx = Nix.PathContext(self, self._ctx, self.state)
        self.enterRule(localctx, 38, self.RULE_path)
        self._la = 0 # Token type
        try:
            self.state = 309
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [27]:
                self.enterOuterAlt(localctx, 1)
                self.state = 282
                self.match(Nix.PATH)
                self.state = 294
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==19 or _la==67:
                    self.state = 284
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    if _la==67:
                        self.state = 283
                        self.match(Nix.PATH_TEXT)


                    self.state = 286
                    self.interpolation()
                    self.state = 291
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while _la==19 or _la==67:
                        self.state = 289
                        self._errHandler.sync(self)
                        token = self._input.LA(1)
                        if token in [67]:
                            self.state = 287
                            self.match(Nix.PATH_TEXT)
                            pass
                        elif token in [19]:
                            self.state = 288
                            self.interpolation()
                            pass
                        else:
                            raise NoViableAltException(self)

                        self.state = 293
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)



                self.state = 296
                self.match(Nix.PATH_END)
                pass
            elif token in [28]:
                self.enterOuterAlt(localctx, 2)
                self.state = 297
                self.match(Nix.PATH_DOLLAR_BRACE)
                self.state = 298
                self.expression()
                self.state = 299
                self.match(Nix.RBRACE)
                self.state = 304
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==19 or _la==67:
                    self.state = 302
                    self._errHandler.sync(self)
                    token = self._input.LA(1)
                    if token in [67]:
                        self.state = 300
                        self.match(Nix.PATH_TEXT)
                        pass
                    elif token in [19]:
                        self.state = 301
                        self.interpolation()
                        pass
                    else:
                        raise NoViableAltException(self)

                    self.state = 306
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 307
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





