package org.nixpoly.test;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.nixpoly.test.Contexts.OPEN;

import org.junit.jupiter.api.Test;

/** Nix from JavaScript. The caller's stack is small, so each call also changes threads. */
class JavaScriptTest {
  /**
   * The result of a function body that has {@code nix(code)}, as {@code JSON.stringify} writes it.
   */
  private static String js(String body) {
    String code = "JSON.stringify((nix => {" + body + "})(code => Polyglot.eval('nix', code)))";
    return OPEN.eval("js", code).asString().replace('"', '\'');
  }

  @Test
  void valuesAndJson() {
    assertEquals(
        "{'a':[1,2.5,'é😀',null,true],'b':{'c':'/x'}}",
        js("return nix('{ b.c = /x; a = [ 1 2.5 \"é😀\" null true ]; }')"));
  }

  @Test
  void setsHaveTheirOwnKeysAndStayLazy() {
    assertEquals(
        "[['bad','good'],2,true,false,true]",
        js(
            """
            const set = nix('{ good = 1 + 1; bad = throw "no"; }');
            return [Object.keys(set), set.good, 'bad' in set, 'attrs' in set, set.no === undefined];
            """));
  }

  @Test
  void listsAreArrays() {
    assertEquals(
        "[true,3,[0,1,2],[0,2,4],1]",
        js(
            """
            const list = nix('builtins.genList (n: n) 3');
            const lazy = nix('[ (throw "no") 1 ]');
            return [Array.isArray(list), list.length, [...list], list.map(n => 2 * n), lazy[1]];
            """));
  }

  @Test
  void functionsAndMethods() {
    assertEquals(
        "['function',3,3,3]",
        js(
            """
            const math = nix('{ add = a: b: a + b; }'), {add} = math;
            return [typeof add, math.add(1, 2), add(1, 2), add(1)(2)];
            """));
  }

  @Test
  void integersKeep64Bits() {
    assertEquals(
        "['9223372036854775807','9223372036854775807','9007199254740993']",
        js(
            """
            const text = nix('toString'), largest = nix('9223372036854775807');
            return [text(largest), String(BigInt(largest)), text(9007199254740993n)];
            """));
  }

  @Test
  void wholeNumbersAreIntegers() {
    assertEquals(
        "[['int','int','int','float','float'],['int','int'],'int']",
        js(
            """
            const typeOf = nix('builtins.typeOf'), three = 1.5 * 2;
            return [
              [1, three, 2 ** 40, 0.5, 1e300].map(n => typeOf(n)),
              nix('map builtins.typeOf')([three, 2 ** 40]),
              nix('f: builtins.typeOf (f 1.5)')(n => n * 2)];
            """));
  }

  @Test
  void aStringHandedBackKeepsItsContext() {
    assertEquals(
        "[true,true,'string',true,false]",
        js(
            """
            const file = nix('builtins.toFile "a" "b"'), hasContext = nix('builtins.hasContext');
            return [hasContext(file), nix('f: s: builtins.hasContext (f s)')(s => s, file),
              typeof file, file.startsWith('/nix/store/'), hasContext(`${file}/x`)];
            """));
  }

  @Test
  void javaScriptValuesInNix() {
    assertEquals(
        "{'a':[1,null,null],'map':{'k':true},'set':['x']}",
        js(
            """
            const value = {a: [1, null, undefined], map: new Map([['k', true]]), set: new Set('x')};
            return JSON.parse(nix('builtins.toJSON')(value));
            """));
  }

  @Test
  void objectsAreReadLazilyAndMethodsKeepThis() {
    assertEquals(
        "[12,6]",
        js(
            """
            const object = {base: 10, plus(n) { return this.base + n; }, get bad() { throw 1; }};
            return [nix('o: o.plus 2')(object), nix("f: builtins.foldl' f 0 [ 1 2 3 ]")((a, b) => a + b)];
            """));
  }

  @Test
  void nixErrorsCanBeCaught() {
    assertEquals(
        "[['throw','boom',2,7,true],'syntax',2]",
        js(
            """
            const caught = action => { try { action(); } catch (error) { return error; } };
            const error = caught(() => nix('{\\n  a = throw "boom"; }').a);
            return [[error.kind, error.message, error.line, error.column, error instanceof Error],
              caught(() => nix('{')).kind, nix('1 + 1')];
            """));
  }

  @Test
  void aJavaScriptExceptionComesBackAsItself() {
    assertEquals(
        "true",
        js(
            """
            const thrown = new RangeError('mine');
            try { nix('f: builtins.tryEval (f 1)')(() => { throw thrown; }); }
            catch (error) { return error === thrown; }
            """));
  }

  @Test
  void whatNixCannotHoldIsAClearError() {
    assertEquals(
        "[true,true,true]",
        js(
            """
            return [2n ** 64n, Symbol('s'), new Date()].map(value => {
              try { nix('v: v')(value); } catch (error) { return /cannot convert/.test(error.message); }
            });
            """));
  }

  @Test
  void deepRecursionWithCallbacks() {
    assertEquals(
        "5000",
        js(
            """
            const step = nix('back: n: if n == 0 then 0 else 1 + back (n - 1)');
            const back = n => step(back, n);
            return back(5000);
            """));
  }
}
