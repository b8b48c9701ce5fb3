// Makes the host's files Pyodide's, under their own names. The sandbox is nixpoly's policy.

import { existsSync } from "node:fs";
import type { PyodideAPI } from "pyodide";

interface FileNode {
  mount?: { type: unknown };
}

/** The parts of Emscripten's file system that this needs. */
interface FileSystem {
  root: FileNode | null;
  ignorePermissions: boolean;
  filesystems: { NODEFS: { node_ops: { readlink(node: FileNode): string } } };
  hashAddNode(node: FileNode): void;
  mkdir(path: string): void;
  mount(type: unknown, options: { root: string }, place: string): void;
}

/** Returns whether the files that Pyodide had before are gone. */
export function mountHost(pyodide: PyodideAPI): boolean {
  const files = pyodide.FS as unknown as FileSystem;
  const host = files.filesystems.NODEFS;
  // Emscripten would remember for ever what kind of file each name is, and judge modes itself.
  const remember = files.hashAddNode;
  files.hashAddNode = (node) => node.mount?.type === host || remember(node);
  files.ignorePermissions = true;
  if (process.platform === "win32") {
    mountDrives(files);
    return false;
  }
  files.root = null;
  files.mount(host, { root: "/" }, "/");
  return true;
}

/** As `nixpoly/system/windows_paths.py` names them. */
function mountDrives(files: FileSystem): void {
  const host = files.filesystems.NODEFS;
  for (const letter of "ABCDEFGHIJKLMNOPQRSTUVWXYZ") {
    if (existsSync(`${letter}:/`)) {
      files.mkdir(`/${letter}:`);
      files.mount(host, { root: `${letter}:/.` }, `/${letter}:`);
    }
  }
  const { readlink } = host.node_ops;
  host.node_ops.readlink = (node) => readlink(node).replaceAll("\\", "/").replace(/^.:/, "/$&");
}
