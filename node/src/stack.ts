// Keeps Python from overflowing JavaScript's stack, which would end Pyodide for good.
//
// WebAssembly runs on that stack, but C's addressable variables live on another one in memory, and
// Python watches only that. nixpoly's own recursion uses neither. What does is Python freeing a
// long chain of objects, such as the traceback of an endless recursion. Python puts the rest of a
// chain aside when its stack runs low, but its deallocators have no such variables, so it never
// sees that. Here each is made to take some, and Python is told that its stack is small.

import type { PyodideAPI } from "pyodide";

const STACK_BYTES = 160 << 10;
const HEADROOM = new Array(32 << 10).fill(0); // As arguments, 256 kB.
const DEALLOCATOR_OFFSET = 24; // Of `tp_dealloc` in a type.

// Every class that is written in Python has the same deallocator.
const CONTAINERS = `
import types
[id(each) for each in (
    type("Any", (), {}), tuple, list, dict, set, BaseException, types.TracebackType,
    types.FrameType, types.FunctionType, types.MethodType, types.CellType, types.GeneratorType,
)]`;

// biome-ignore format: each line is one part of the module
const WRAPPER = new Uint8Array([
  0, 97, 115, 109, 1, 0, 0, 0,       // (module
  1, 5, 1, 96, 1, 127, 0,            //   (type (func (param i32)))
  2, 14, 2, 1, 101, 1, 102, 0, 0,    //   (import "e" "f" (func $inner (type 0)))
  1, 101, 1, 115, 3, 127, 1,         //   (import "e" "s" (global $stack (mut i32)))
  3, 2, 1, 0, 7, 5, 1, 1, 102, 0, 1, //   (func (export "f") (type 0)
  10, 24, 1, 22, 0,
  35, 0, 65, 128, 4, 107, 36, 0,     //     (global.set $stack (i32.sub (global.get $stack) 512))
  32, 0, 16, 0,                      //     (call $inner (local.get 0))
  35, 0, 65, 128, 4, 106, 36, 0, 11, //     (global.set $stack (i32.add (global.get $stack) 512))))
]);

/** The parts of Emscripten's module that this needs. */
interface Internals {
  HEAPU32: Uint32Array;
  wasmTable: WebAssembly.Table;
  ___stack_pointer: WebAssembly.Global;
  _emscripten_stack_get_base(): number;
  _PyThreadState_Get(): number;
  _PyUnstable_ThreadState_SetStackProtection(thread: number, start: number, size: number): number;
}

export function protectStack(pyodide: PyodideAPI): void {
  const module = (pyodide as unknown as { _module: Internals })._module;
  const wrapper = new WebAssembly.Module(WRAPPER);
  const types: number[] = JSON.parse(pyodide.runPython(`${CONTAINERS}.__repr__()`));
  const indexes = types.map((type) => module.HEAPU32[(type + DEALLOCATOR_OFFSET) / 4] as number);
  for (const index of new Set(indexes)) {
    const e = { f: module.wasmTable.get(index), s: module.___stack_pointer };
    module.wasmTable.set(index, new WebAssembly.Instance(wrapper, { e }).exports.f);
  }
  const start = module._emscripten_stack_get_base() - STACK_BYTES;
  module._PyUnstable_ThreadState_SetStackProtection(
    module._PyThreadState_Get(),
    start,
    STACK_BYTES,
  );
}

/** Whether enough of JavaScript's stack is left for a call into Python. */
export function hasHeadroom(): boolean {
  try {
    Reflect.apply(Function.prototype, null, HEADROOM);
    return true;
  } catch {
    return false;
  }
}
