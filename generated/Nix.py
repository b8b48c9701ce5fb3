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
        4,1,69,315,2,0,7,0,2,1,7,1,2,2,7,2,2,3,7,3,2,4,7,4,2,5,7,5,2,6,7,
        6,2,7,7,7,2,8,7,8,2,9,7,9,2,10,7,10,2,11,7,11,2,12,7,12,2,13,7,13,
        2,14,7,14,2,15,7,15,2,16,7,16,2,17,7,17,2,18,7,18,2,19,7,19,2,20,
        7,20,1,0,1,0,1,0,1,1,5,1,47,8,1,10,1,12,1,50,9,1,1,1,4,1,53,8,1,
        11,1,12,1,54,1,1,5,1,58,8,1,10,1,12,1,61,9,1,1,1,1,1,5,1,65,8,1,
        10,1,12,1,68,9,1,1,1,4,1,71,8,1,11,1,12,1,72,1,1,5,1,76,8,1,10,1,
        12,1,79,9,1,5,1,81,8,1,10,1,12,1,84,9,1,1,1,1,1,1,1,1,1,1,1,3,1,
        91,8,1,1,2,1,2,1,3,1,3,1,3,1,4,1,4,1,5,1,5,1,5,1,5,1,5,1,5,3,5,106,
        8,5,1,5,1,5,1,5,1,5,1,5,1,5,1,5,3,5,115,8,5,1,5,1,5,1,5,3,5,120,
        8,5,1,6,1,6,1,6,5,6,125,8,6,10,6,12,6,128,9,6,1,6,1,6,3,6,132,8,
        6,3,6,134,8,6,1,6,3,6,137,8,6,3,6,139,8,6,1,7,1,7,1,7,3,7,144,8,
        7,1,8,1,8,1,8,1,8,1,8,1,8,1,8,1,9,1,9,1,9,1,9,1,9,1,10,1,10,1,10,
        1,10,1,10,1,11,1,11,1,11,1,11,1,11,1,12,1,12,1,12,1,12,1,12,1,12,
        1,12,1,12,1,12,1,12,1,12,1,12,5,12,180,8,12,10,12,12,12,183,9,12,
        1,12,1,12,1,12,1,12,1,12,1,12,1,12,1,12,1,12,1,12,1,12,1,12,1,12,
        1,12,1,12,1,12,1,12,3,12,202,8,12,1,12,1,12,1,12,1,12,3,12,208,8,
        12,1,12,3,12,211,8,12,1,13,1,13,5,13,215,8,13,10,13,12,13,218,9,
        13,1,14,1,14,1,14,1,14,1,14,1,15,1,15,1,15,1,15,1,15,3,15,230,8,
        15,1,15,1,15,1,15,1,15,5,15,236,8,15,10,15,12,15,239,9,15,1,15,1,
        15,1,16,1,16,1,16,1,16,3,16,247,8,16,1,16,1,16,1,16,1,16,1,16,3,
        16,254,8,16,5,16,256,8,16,10,16,12,16,259,9,16,1,17,1,17,1,17,5,
        17,264,8,17,10,17,12,17,267,9,17,1,17,1,17,1,18,1,18,1,18,1,18,5,
        18,275,8,18,10,18,12,18,278,9,18,1,18,1,18,1,19,1,19,1,19,1,19,1,
        20,1,20,3,20,288,8,20,1,20,1,20,1,20,5,20,293,8,20,10,20,12,20,296,
        9,20,3,20,298,8,20,1,20,1,20,1,20,1,20,1,20,1,20,5,20,306,8,20,10,
        20,12,20,309,9,20,1,20,1,20,3,20,313,8,20,1,20,0,0,21,0,2,4,6,8,
        10,12,14,16,18,20,22,24,26,28,30,32,34,36,38,40,0,5,1,1,60,60,1,
        0,39,40,1,0,40,56,2,0,2,2,18,18,2,0,1,1,15,15,356,0,42,1,0,0,0,2,
        90,1,0,0,0,4,92,1,0,0,0,6,94,1,0,0,0,8,97,1,0,0,0,10,119,1,0,0,0,
        12,138,1,0,0,0,14,140,1,0,0,0,16,145,1,0,0,0,18,152,1,0,0,0,20,157,
        1,0,0,0,22,162,1,0,0,0,24,201,1,0,0,0,26,216,1,0,0,0,28,219,1,0,
        0,0,30,224,1,0,0,0,32,246,1,0,0,0,34,260,1,0,0,0,36,270,1,0,0,0,
        38,281,1,0,0,0,40,312,1,0,0,0,42,43,3,2,1,0,43,44,7,0,0,0,44,1,1,
        0,0,0,45,47,3,4,2,0,46,45,1,0,0,0,47,50,1,0,0,0,48,46,1,0,0,0,48,
        49,1,0,0,0,49,52,1,0,0,0,50,48,1,0,0,0,51,53,3,24,12,0,52,51,1,0,
        0,0,53,54,1,0,0,0,54,52,1,0,0,0,54,55,1,0,0,0,55,59,1,0,0,0,56,58,
        3,6,3,0,57,56,1,0,0,0,58,61,1,0,0,0,59,57,1,0,0,0,59,60,1,0,0,0,
        60,82,1,0,0,0,61,59,1,0,0,0,62,66,3,8,4,0,63,65,3,4,2,0,64,63,1,
        0,0,0,65,68,1,0,0,0,66,64,1,0,0,0,66,67,1,0,0,0,67,70,1,0,0,0,68,
        66,1,0,0,0,69,71,3,24,12,0,70,69,1,0,0,0,71,72,1,0,0,0,72,70,1,0,
        0,0,72,73,1,0,0,0,73,77,1,0,0,0,74,76,3,6,3,0,75,74,1,0,0,0,76,79,
        1,0,0,0,77,75,1,0,0,0,77,78,1,0,0,0,78,81,1,0,0,0,79,77,1,0,0,0,
        80,62,1,0,0,0,81,84,1,0,0,0,82,80,1,0,0,0,82,83,1,0,0,0,83,91,1,
        0,0,0,84,82,1,0,0,0,85,91,3,10,5,0,86,91,3,16,8,0,87,91,3,18,9,0,
        88,91,3,20,10,0,89,91,3,22,11,0,90,48,1,0,0,0,90,85,1,0,0,0,90,86,
        1,0,0,0,90,87,1,0,0,0,90,88,1,0,0,0,90,89,1,0,0,0,91,3,1,0,0,0,92,
        93,7,1,0,0,93,5,1,0,0,0,94,95,5,38,0,0,95,96,3,32,16,0,96,7,1,0,
        0,0,97,98,7,2,0,0,98,9,1,0,0,0,99,105,5,1,0,0,100,101,5,36,0,0,101,
        102,7,3,0,0,102,103,3,12,6,0,103,104,5,20,0,0,104,106,1,0,0,0,105,
        100,1,0,0,0,105,106,1,0,0,0,106,107,1,0,0,0,107,108,5,34,0,0,108,
        120,3,2,1,0,109,110,5,2,0,0,110,111,3,12,6,0,111,114,5,20,0,0,112,
        113,5,36,0,0,113,115,7,4,0,0,114,112,1,0,0,0,114,115,1,0,0,0,115,
        116,1,0,0,0,116,117,5,34,0,0,117,118,3,2,1,0,118,120,1,0,0,0,119,
        99,1,0,0,0,119,109,1,0,0,0,120,11,1,0,0,0,121,126,3,14,7,0,122,123,
        5,33,0,0,123,125,3,14,7,0,124,122,1,0,0,0,125,128,1,0,0,0,126,124,
        1,0,0,0,126,127,1,0,0,0,127,133,1,0,0,0,128,126,1,0,0,0,129,131,
        5,3,0,0,130,132,5,31,0,0,131,130,1,0,0,0,131,132,1,0,0,0,132,134,
        1,0,0,0,133,129,1,0,0,0,133,134,1,0,0,0,134,139,1,0,0,0,135,137,
        5,31,0,0,136,135,1,0,0,0,136,137,1,0,0,0,137,139,1,0,0,0,138,121,
        1,0,0,0,138,136,1,0,0,0,139,13,1,0,0,0,140,143,5,15,0,0,141,142,
        5,38,0,0,142,144,3,2,1,0,143,141,1,0,0,0,143,144,1,0,0,0,144,15,
        1,0,0,0,145,146,5,5,0,0,146,147,3,2,1,0,147,148,5,6,0,0,148,149,
        3,2,1,0,149,150,5,7,0,0,150,151,3,2,1,0,151,17,1,0,0,0,152,153,5,
        10,0,0,153,154,3,26,13,0,154,155,5,11,0,0,155,156,3,2,1,0,156,19,
        1,0,0,0,157,158,5,9,0,0,158,159,3,2,1,0,159,160,5,35,0,0,160,161,
        3,2,1,0,161,21,1,0,0,0,162,163,5,8,0,0,163,164,3,2,1,0,164,165,5,
        35,0,0,165,166,3,2,1,0,166,23,1,0,0,0,167,202,5,15,0,0,168,202,3,
        34,17,0,169,170,5,21,0,0,170,171,3,2,1,0,171,172,5,22,0,0,172,202,
        1,0,0,0,173,174,5,18,0,0,174,175,3,26,13,0,175,176,5,20,0,0,176,
        202,1,0,0,0,177,181,5,23,0,0,178,180,3,24,12,0,179,178,1,0,0,0,180,
        183,1,0,0,0,181,179,1,0,0,0,181,182,1,0,0,0,182,184,1,0,0,0,183,
        181,1,0,0,0,184,202,5,24,0,0,185,202,5,16,0,0,186,202,3,36,18,0,
        187,202,3,40,20,0,188,189,5,12,0,0,189,190,5,18,0,0,190,191,3,26,
        13,0,191,192,5,20,0,0,192,202,1,0,0,0,193,202,5,17,0,0,194,202,5,
        29,0,0,195,202,5,30,0,0,196,197,5,4,0,0,197,198,5,18,0,0,198,199,
        3,26,13,0,199,200,5,20,0,0,200,202,1,0,0,0,201,167,1,0,0,0,201,168,
        1,0,0,0,201,169,1,0,0,0,201,173,1,0,0,0,201,177,1,0,0,0,201,185,
        1,0,0,0,201,186,1,0,0,0,201,187,1,0,0,0,201,188,1,0,0,0,201,193,
        1,0,0,0,201,194,1,0,0,0,201,195,1,0,0,0,201,196,1,0,0,0,202,210,
        1,0,0,0,203,204,5,32,0,0,204,207,3,32,16,0,205,206,5,14,0,0,206,
        208,3,24,12,0,207,205,1,0,0,0,207,208,1,0,0,0,208,211,1,0,0,0,209,
        211,5,14,0,0,210,203,1,0,0,0,210,209,1,0,0,0,210,211,1,0,0,0,211,
        25,1,0,0,0,212,215,3,28,14,0,213,215,3,30,15,0,214,212,1,0,0,0,214,
        213,1,0,0,0,215,218,1,0,0,0,216,214,1,0,0,0,216,217,1,0,0,0,217,
        27,1,0,0,0,218,216,1,0,0,0,219,220,3,32,16,0,220,221,5,37,0,0,221,
        222,3,2,1,0,222,223,5,35,0,0,223,29,1,0,0,0,224,229,5,13,0,0,225,
        226,5,21,0,0,226,227,3,2,1,0,227,228,5,22,0,0,228,230,1,0,0,0,229,
        225,1,0,0,0,229,230,1,0,0,0,230,237,1,0,0,0,231,236,5,15,0,0,232,
        236,5,14,0,0,233,236,3,34,17,0,234,236,3,38,19,0,235,231,1,0,0,0,
        235,232,1,0,0,0,235,233,1,0,0,0,235,234,1,0,0,0,236,239,1,0,0,0,
        237,235,1,0,0,0,237,238,1,0,0,0,238,240,1,0,0,0,239,237,1,0,0,0,
        240,241,5,35,0,0,241,31,1,0,0,0,242,247,5,15,0,0,243,247,5,14,0,
        0,244,247,3,34,17,0,245,247,3,38,19,0,246,242,1,0,0,0,246,243,1,
        0,0,0,246,244,1,0,0,0,246,245,1,0,0,0,247,257,1,0,0,0,248,253,5,
        32,0,0,249,254,5,15,0,0,250,254,5,14,0,0,251,254,3,34,17,0,252,254,
        3,38,19,0,253,249,1,0,0,0,253,250,1,0,0,0,253,251,1,0,0,0,253,252,
        1,0,0,0,254,256,1,0,0,0,255,248,1,0,0,0,256,259,1,0,0,0,257,255,
        1,0,0,0,257,258,1,0,0,0,258,33,1,0,0,0,259,257,1,0,0,0,260,265,5,
        25,0,0,261,264,5,62,0,0,262,264,3,38,19,0,263,261,1,0,0,0,263,262,
        1,0,0,0,264,267,1,0,0,0,265,263,1,0,0,0,265,266,1,0,0,0,266,268,
        1,0,0,0,267,265,1,0,0,0,268,269,5,25,0,0,269,35,1,0,0,0,270,276,
        5,26,0,0,271,275,5,64,0,0,272,275,5,65,0,0,273,275,3,38,19,0,274,
        271,1,0,0,0,274,272,1,0,0,0,274,273,1,0,0,0,275,278,1,0,0,0,276,
        274,1,0,0,0,276,277,1,0,0,0,277,279,1,0,0,0,278,276,1,0,0,0,279,
        280,5,66,0,0,280,37,1,0,0,0,281,282,5,19,0,0,282,283,3,2,1,0,283,
        284,5,20,0,0,284,39,1,0,0,0,285,297,5,27,0,0,286,288,5,67,0,0,287,
        286,1,0,0,0,287,288,1,0,0,0,288,289,1,0,0,0,289,294,3,38,19,0,290,
        293,5,67,0,0,291,293,3,38,19,0,292,290,1,0,0,0,292,291,1,0,0,0,293,
        296,1,0,0,0,294,292,1,0,0,0,294,295,1,0,0,0,295,298,1,0,0,0,296,
        294,1,0,0,0,297,287,1,0,0,0,297,298,1,0,0,0,298,299,1,0,0,0,299,
        313,5,68,0,0,300,301,5,28,0,0,301,302,3,2,1,0,302,307,5,20,0,0,303,
        306,5,67,0,0,304,306,3,38,19,0,305,303,1,0,0,0,305,304,1,0,0,0,306,
        309,1,0,0,0,307,305,1,0,0,0,307,308,1,0,0,0,308,310,1,0,0,0,309,
        307,1,0,0,0,310,311,5,68,0,0,311,313,1,0,0,0,312,285,1,0,0,0,312,
        300,1,0,0,0,313,41,1,0,0,0,40,48,54,59,66,72,77,82,90,105,114,119,
        126,131,133,136,138,143,181,201,207,210,214,216,229,235,237,246,
        253,257,263,265,274,276,287,292,294,297,305,307,312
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
    RULE_hasAttr = 3
    RULE_infix = 4
    RULE_function = 5
    RULE_formals = 6
    RULE_formal = 7
    RULE_conditional = 8
    RULE_letIn = 9
    RULE_withIn = 10
    RULE_assertion = 11
    RULE_selection = 12
    RULE_bindings = 13
    RULE_binding = 14
    RULE_inheritance = 15
    RULE_attrPath = 16
    RULE_string = 17
    RULE_indentedString = 18
    RULE_interpolation = 19
    RULE_path = 20

    ruleNames =  [ "source", "expression", "prefix", "hasAttr", "infix", 
                   "function", "formals", "formal", "conditional", "letIn", 
                   "withIn", "assertion", "selection", "bindings", "binding", 
                   "inheritance", "attrPath", "string", "indentedString", 
                   "interpolation", "path" ]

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
            self.state = 42
            self.expression()
            self.state = 43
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
                self.state = 48
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==39 or _la==40:
                    self.state = 45
                    self.prefix()
                    self.state = 50
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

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

                self.state = 59
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==38:
                    self.state = 56
                    self.hasAttr()
                    self.state = 61
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 82
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while (((_la) & ~0x3f) == 0 and ((1 << _la) & 144114088564228096) != 0):
                    self.state = 62
                    self.infix()
                    self.state = 66
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while _la==39 or _la==40:
                        self.state = 63
                        self.prefix()
                        self.state = 68
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)

                    self.state = 70 
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while True:
                        self.state = 69
                        self.selection()
                        self.state = 72 
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)
                        if not ((((_la) & ~0x3f) == 0 and ((1 << _la) & 2124910608) != 0)):
                            break

                    self.state = 77
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while _la==38:
                        self.state = 74
                        self.hasAttr()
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


    class HasAttrContext(Context):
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

        def enterRule(self, listener:ParseTreeListener):
            if hasattr( listener, "enterHasAttr" ):
                listener.enterHasAttr(self)

        def exitRule(self, listener:ParseTreeListener):
            if hasattr( listener, "exitHasAttr" ):
                listener.exitHasAttr(self)




    def hasAttr(self):

        localctx = Nix.HasAttrContext(self, self._ctx, self.state)
        self.enterRule(localctx, 6, self.RULE_hasAttr)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 94
            self.match(Nix.QUESTION)
            self.state = 95
            self.attrPath()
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
        self.enterRule(localctx, 8, self.RULE_infix)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 97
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
        self.enterRule(localctx, 10, self.RULE_function)
        self._la = 0 # Token type
        try:
            self.state = 119
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [1]:
                self.enterOuterAlt(localctx, 1)
                self.state = 99
                self.match(Nix.PARAMETER)
                self.state = 105
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==36:
                    self.state = 100
                    self.match(Nix.AT)
                    self.state = 101
                    _la = self._input.LA(1)
                    if not(_la==2 or _la==18):
                        self._errHandler.recoverInline(self)
                    else:
                        self._errHandler.reportMatch(self)
                        self.consume()
                    self.state = 102
                    self.formals()
                    self.state = 103
                    self.match(Nix.RBRACE)


                self.state = 107
                self.match(Nix.COLON)
                self.state = 108
                self.expression()
                pass
            elif token in [2]:
                self.enterOuterAlt(localctx, 2)
                self.state = 109
                self.match(Nix.PATTERN)
                self.state = 110
                self.formals()
                self.state = 111
                self.match(Nix.RBRACE)
                self.state = 114
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==36:
                    self.state = 112
                    self.match(Nix.AT)
                    self.state = 113
                    _la = self._input.LA(1)
                    if not(_la==1 or _la==15):
                        self._errHandler.recoverInline(self)
                    else:
                        self._errHandler.reportMatch(self)
                        self.consume()


                self.state = 116
                self.match(Nix.COLON)
                self.state = 117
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
        self.enterRule(localctx, 12, self.RULE_formals)
        self._la = 0 # Token type
        try:
            self.state = 138
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [15]:
                self.enterOuterAlt(localctx, 1)
                self.state = 121
                self.formal()
                self.state = 126
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==33:
                    self.state = 122
                    self.match(Nix.COMMA)
                    self.state = 123
                    self.formal()
                    self.state = 128
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 133
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==3:
                    self.state = 129
                    self.match(Nix.LAST_COMMA)
                    self.state = 131
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    if _la==31:
                        self.state = 130
                        self.match(Nix.ELLIPSIS)




                pass
            elif token in [20, 31]:
                self.enterOuterAlt(localctx, 2)
                self.state = 136
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==31:
                    self.state = 135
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
        self.enterRule(localctx, 14, self.RULE_formal)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 140
            self.match(Nix.ID)
            self.state = 143
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            if _la==38:
                self.state = 141
                self.match(Nix.QUESTION)
                self.state = 142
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
        self.enterRule(localctx, 16, self.RULE_conditional)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 145
            self.match(Nix.IF)
            self.state = 146
            self.expression()
            self.state = 147
            self.match(Nix.THEN)
            self.state = 148
            self.expression()
            self.state = 149
            self.match(Nix.ELSE)
            self.state = 150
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
        self.enterRule(localctx, 18, self.RULE_letIn)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 152
            self.match(Nix.LET)
            self.state = 153
            self.bindings()
            self.state = 154
            self.match(Nix.IN)
            self.state = 155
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
        self.enterRule(localctx, 20, self.RULE_withIn)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 157
            self.match(Nix.WITH)
            self.state = 158
            self.expression()
            self.state = 159
            self.match(Nix.SEMICOLON)
            self.state = 160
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
        self.enterRule(localctx, 22, self.RULE_assertion)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 162
            self.match(Nix.ASSERT)
            self.state = 163
            self.expression()
            self.state = 164
            self.match(Nix.SEMICOLON)
            self.state = 165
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
        self.enterRule(localctx, 24, self.RULE_selection)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 201
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [15]:
                self.state = 167
                self.match(Nix.ID)
                pass
            elif token in [25]:
                self.state = 168
                self.string()
                pass
            elif token in [21]:
                self.state = 169
                self.match(Nix.LPAREN)
                self.state = 170
                self.expression()
                self.state = 171
                self.match(Nix.RPAREN)
                pass
            elif token in [18]:
                self.state = 173
                self.match(Nix.LBRACE)
                self.state = 174
                self.bindings()
                self.state = 175
                self.match(Nix.RBRACE)
                pass
            elif token in [23]:
                self.state = 177
                self.match(Nix.LBRACKET)
                self.state = 181
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while (((_la) & ~0x3f) == 0 and ((1 << _la) & 2124910608) != 0):
                    self.state = 178
                    self.selection()
                    self.state = 183
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 184
                self.match(Nix.RBRACKET)
                pass
            elif token in [16]:
                self.state = 185
                self.match(Nix.INT)
                pass
            elif token in [26]:
                self.state = 186
                self.indentedString()
                pass
            elif token in [27, 28]:
                self.state = 187
                self.path()
                pass
            elif token in [12]:
                self.state = 188
                self.match(Nix.REC)
                self.state = 189
                self.match(Nix.LBRACE)
                self.state = 190
                self.bindings()
                self.state = 191
                self.match(Nix.RBRACE)
                pass
            elif token in [17]:
                self.state = 193
                self.match(Nix.FLOAT)
                pass
            elif token in [29]:
                self.state = 194
                self.match(Nix.SEARCH_PATH)
                pass
            elif token in [30]:
                self.state = 195
                self.match(Nix.URI)
                pass
            elif token in [4]:
                self.state = 196
                self.match(Nix.OLD_LET)
                self.state = 197
                self.match(Nix.LBRACE)
                self.state = 198
                self.bindings()
                self.state = 199
                self.match(Nix.RBRACE)
                pass
            else:
                raise NoViableAltException(self)

            self.state = 210
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [32]:
                self.state = 203
                self.match(Nix.DOT)
                self.state = 204
                self.attrPath()
                self.state = 207
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==14:
                    self.state = 205
                    self.match(Nix.ID_OR)
                    self.state = 206
                    self.selection()


                pass
            elif token in [14]:
                self.state = 209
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
        self.enterRule(localctx, 26, self.RULE_bindings)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 216
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while (((_la) & ~0x3f) == 0 and ((1 << _la) & 34136064) != 0):
                self.state = 214
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [14, 15, 19, 25]:
                    self.state = 212
                    self.binding()
                    pass
                elif token in [13]:
                    self.state = 213
                    self.inheritance()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 218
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
        self.enterRule(localctx, 28, self.RULE_binding)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 219
            self.attrPath()
            self.state = 220
            self.match(Nix.ASSIGN)
            self.state = 221
            self.expression()
            self.state = 222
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
        self.enterRule(localctx, 30, self.RULE_inheritance)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 224
            self.match(Nix.INHERIT)
            self.state = 229
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            if _la==21:
                self.state = 225
                self.match(Nix.LPAREN)
                self.state = 226
                self.expression()
                self.state = 227
                self.match(Nix.RPAREN)


            self.state = 237
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while (((_la) & ~0x3f) == 0 and ((1 << _la) & 34127872) != 0):
                self.state = 235
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [15]:
                    self.state = 231
                    self.match(Nix.ID)
                    pass
                elif token in [14]:
                    self.state = 232
                    self.match(Nix.ID_OR)
                    pass
                elif token in [25]:
                    self.state = 233
                    self.string()
                    pass
                elif token in [19]:
                    self.state = 234
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 239
                self._errHandler.sync(self)
                _la = self._input.LA(1)

            self.state = 240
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
        self.enterRule(localctx, 32, self.RULE_attrPath)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 246
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [15]:
                self.state = 242
                self.match(Nix.ID)
                pass
            elif token in [14]:
                self.state = 243
                self.match(Nix.ID_OR)
                pass
            elif token in [25]:
                self.state = 244
                self.string()
                pass
            elif token in [19]:
                self.state = 245
                self.interpolation()
                pass
            else:
                raise NoViableAltException(self)

            self.state = 257
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while _la==32:
                self.state = 248
                self.match(Nix.DOT)
                self.state = 253
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [15]:
                    self.state = 249
                    self.match(Nix.ID)
                    pass
                elif token in [14]:
                    self.state = 250
                    self.match(Nix.ID_OR)
                    pass
                elif token in [25]:
                    self.state = 251
                    self.string()
                    pass
                elif token in [19]:
                    self.state = 252
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 259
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
        self.enterRule(localctx, 34, self.RULE_string)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 260
            self.match(Nix.QUOTE)
            self.state = 265
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while _la==19 or _la==62:
                self.state = 263
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [62]:
                    self.state = 261
                    self.match(Nix.TEXT)
                    pass
                elif token in [19]:
                    self.state = 262
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 267
                self._errHandler.sync(self)
                _la = self._input.LA(1)

            self.state = 268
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
        self.enterRule(localctx, 36, self.RULE_indentedString)
        self._la = 0 # Token type
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 270
            self.match(Nix.INDENTED_OPEN)
            self.state = 276
            self._errHandler.sync(self)
            _la = self._input.LA(1)
            while ((((_la - 19)) & ~0x3f) == 0 and ((1 << (_la - 19)) & 105553116266497) != 0):
                self.state = 274
                self._errHandler.sync(self)
                token = self._input.LA(1)
                if token in [64]:
                    self.state = 271
                    self.match(Nix.INDENTED_TEXT)
                    pass
                elif token in [65]:
                    self.state = 272
                    self.match(Nix.INDENTED_ESCAPE)
                    pass
                elif token in [19]:
                    self.state = 273
                    self.interpolation()
                    pass
                else:
                    raise NoViableAltException(self)

                self.state = 278
                self._errHandler.sync(self)
                _la = self._input.LA(1)

            self.state = 279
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
        self.enterRule(localctx, 38, self.RULE_interpolation)
        try:
            self.enterOuterAlt(localctx, 1)
            self.state = 281
            self.match(Nix.DOLLAR_BRACE)
            self.state = 282
            self.expression()
            self.state = 283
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
        self.enterRule(localctx, 40, self.RULE_path)
        self._la = 0 # Token type
        try:
            self.state = 312
            self._errHandler.sync(self)
            token = self._input.LA(1)
            if token in [27]:
                self.enterOuterAlt(localctx, 1)
                self.state = 285
                self.match(Nix.PATH)
                self.state = 297
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                if _la==19 or _la==67:
                    self.state = 287
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    if _la==67:
                        self.state = 286
                        self.match(Nix.PATH_TEXT)


                    self.state = 289
                    self.interpolation()
                    self.state = 294
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)
                    while _la==19 or _la==67:
                        self.state = 292
                        self._errHandler.sync(self)
                        token = self._input.LA(1)
                        if token in [67]:
                            self.state = 290
                            self.match(Nix.PATH_TEXT)
                            pass
                        elif token in [19]:
                            self.state = 291
                            self.interpolation()
                            pass
                        else:
                            raise NoViableAltException(self)

                        self.state = 296
                        self._errHandler.sync(self)
                        _la = self._input.LA(1)



                self.state = 299
                self.match(Nix.PATH_END)
                pass
            elif token in [28]:
                self.enterOuterAlt(localctx, 2)
                self.state = 300
                self.match(Nix.PATH_DOLLAR_BRACE)
                self.state = 301
                self.expression()
                self.state = 302
                self.match(Nix.RBRACE)
                self.state = 307
                self._errHandler.sync(self)
                _la = self._input.LA(1)
                while _la==19 or _la==67:
                    self.state = 305
                    self._errHandler.sync(self)
                    token = self._input.LA(1)
                    if token in [67]:
                        self.state = 303
                        self.match(Nix.PATH_TEXT)
                        pass
                    elif token in [19]:
                        self.state = 304
                        self.interpolation()
                        pass
                    else:
                        raise NoViableAltException(self)

                    self.state = 309
                    self._errHandler.sync(self)
                    _la = self._input.LA(1)

                self.state = 310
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





