# Generated from Nix.g4 by ANTLR 4.13.2
from antlr4 import *
if "." in __name__:
    from .Nix import Nix
else:
    from Nix import Nix
from nixpoly.syntax.context import Context

# This class defines a complete listener for a parse tree produced by Nix.
class NixListener(ParseTreeListener):

    # Enter a parse tree produced by Nix#source.
    def enterSource(self, ctx:Nix.SourceContext):
        pass

    # Exit a parse tree produced by Nix#source.
    def exitSource(self, ctx:Nix.SourceContext):
        pass


    # Enter a parse tree produced by Nix#expression.
    def enterExpression(self, ctx:Nix.ExpressionContext):
        pass

    # Exit a parse tree produced by Nix#expression.
    def exitExpression(self, ctx:Nix.ExpressionContext):
        pass


    # Enter a parse tree produced by Nix#prefix.
    def enterPrefix(self, ctx:Nix.PrefixContext):
        pass

    # Exit a parse tree produced by Nix#prefix.
    def exitPrefix(self, ctx:Nix.PrefixContext):
        pass


    # Enter a parse tree produced by Nix#hasAttr.
    def enterHasAttr(self, ctx:Nix.HasAttrContext):
        pass

    # Exit a parse tree produced by Nix#hasAttr.
    def exitHasAttr(self, ctx:Nix.HasAttrContext):
        pass


    # Enter a parse tree produced by Nix#infix.
    def enterInfix(self, ctx:Nix.InfixContext):
        pass

    # Exit a parse tree produced by Nix#infix.
    def exitInfix(self, ctx:Nix.InfixContext):
        pass


    # Enter a parse tree produced by Nix#function.
    def enterFunction(self, ctx:Nix.FunctionContext):
        pass

    # Exit a parse tree produced by Nix#function.
    def exitFunction(self, ctx:Nix.FunctionContext):
        pass


    # Enter a parse tree produced by Nix#formals.
    def enterFormals(self, ctx:Nix.FormalsContext):
        pass

    # Exit a parse tree produced by Nix#formals.
    def exitFormals(self, ctx:Nix.FormalsContext):
        pass


    # Enter a parse tree produced by Nix#formal.
    def enterFormal(self, ctx:Nix.FormalContext):
        pass

    # Exit a parse tree produced by Nix#formal.
    def exitFormal(self, ctx:Nix.FormalContext):
        pass


    # Enter a parse tree produced by Nix#conditional.
    def enterConditional(self, ctx:Nix.ConditionalContext):
        pass

    # Exit a parse tree produced by Nix#conditional.
    def exitConditional(self, ctx:Nix.ConditionalContext):
        pass


    # Enter a parse tree produced by Nix#letIn.
    def enterLetIn(self, ctx:Nix.LetInContext):
        pass

    # Exit a parse tree produced by Nix#letIn.
    def exitLetIn(self, ctx:Nix.LetInContext):
        pass


    # Enter a parse tree produced by Nix#withIn.
    def enterWithIn(self, ctx:Nix.WithInContext):
        pass

    # Exit a parse tree produced by Nix#withIn.
    def exitWithIn(self, ctx:Nix.WithInContext):
        pass


    # Enter a parse tree produced by Nix#assertion.
    def enterAssertion(self, ctx:Nix.AssertionContext):
        pass

    # Exit a parse tree produced by Nix#assertion.
    def exitAssertion(self, ctx:Nix.AssertionContext):
        pass


    # Enter a parse tree produced by Nix#selection.
    def enterSelection(self, ctx:Nix.SelectionContext):
        pass

    # Exit a parse tree produced by Nix#selection.
    def exitSelection(self, ctx:Nix.SelectionContext):
        pass


    # Enter a parse tree produced by Nix#bindings.
    def enterBindings(self, ctx:Nix.BindingsContext):
        pass

    # Exit a parse tree produced by Nix#bindings.
    def exitBindings(self, ctx:Nix.BindingsContext):
        pass


    # Enter a parse tree produced by Nix#binding.
    def enterBinding(self, ctx:Nix.BindingContext):
        pass

    # Exit a parse tree produced by Nix#binding.
    def exitBinding(self, ctx:Nix.BindingContext):
        pass


    # Enter a parse tree produced by Nix#inheritance.
    def enterInheritance(self, ctx:Nix.InheritanceContext):
        pass

    # Exit a parse tree produced by Nix#inheritance.
    def exitInheritance(self, ctx:Nix.InheritanceContext):
        pass


    # Enter a parse tree produced by Nix#attrPath.
    def enterAttrPath(self, ctx:Nix.AttrPathContext):
        pass

    # Exit a parse tree produced by Nix#attrPath.
    def exitAttrPath(self, ctx:Nix.AttrPathContext):
        pass


    # Enter a parse tree produced by Nix#string.
    def enterString(self, ctx:Nix.StringContext):
        pass

    # Exit a parse tree produced by Nix#string.
    def exitString(self, ctx:Nix.StringContext):
        pass


    # Enter a parse tree produced by Nix#indentedString.
    def enterIndentedString(self, ctx:Nix.IndentedStringContext):
        pass

    # Exit a parse tree produced by Nix#indentedString.
    def exitIndentedString(self, ctx:Nix.IndentedStringContext):
        pass


    # Enter a parse tree produced by Nix#interpolation.
    def enterInterpolation(self, ctx:Nix.InterpolationContext):
        pass

    # Exit a parse tree produced by Nix#interpolation.
    def exitInterpolation(self, ctx:Nix.InterpolationContext):
        pass


    # Enter a parse tree produced by Nix#path.
    def enterPath(self, ctx:Nix.PathContext):
        pass

    # Exit a parse tree produced by Nix#path.
    def exitPath(self, ctx:Nix.PathContext):
        pass



del Nix