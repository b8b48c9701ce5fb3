// Makes the host's files Pyodide's, under their own names. The sandbox is nixpoly's policy.

import { existsSync, lstatSync } from "node:fs";
import type { PyodideAPI } from "pyodide";

const [KIND, FILE, FOLDER, LINK] = [0o170000, 0o100000, 0o040000, 0o120000];
const [EILSEQ, EINVAL, ENOENT] = [25, 28, 44]; // As WebAssembly's systems number them.

interface FileNode {
  mount?: { type: unknown };
}

// The parts of Emscripten's file system that this needs.

interface HostFiles {
  createNode(parent: FileNode, name: string, mode: number): FileNode;
  realPath(node: FileNode): string;
  node_ops: {
    lookup(parent: FileNode, name: string): FileNode;
    readdir(node: FileNode): string[];
    readlink(node: FileNode): string;
  };
}

interface FileSystem {
  root: FileNode | null;
  ignorePermissions: boolean;
  filesystems: { NODEFS: HostFiles };
  ErrnoError: new (errno: number) => { errno: number };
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
  listInFull(files);
  if (process.platform === "win32") {
    mountDrives(files);
    return false;
  }
  files.root = null;
  files.mount(host, { root: "/" }, "/");
  return true;
}

/**
 * Emscripten looks up each name of a listing. It leaves out pipes and devices, and ends the listing
 * in silence at a name that it cannot find. Either would give a folder a wrong hash.
 */
function listInFull({ filesystems: { NODEFS: host }, ErrnoError }: FileSystem): void {
  const { createNode } = host;
  const { lookup, readdir } = host.node_ops;
  const pathOf = (folder: FileNode, name: string) => `${host.realPath(folder)}/${name}`;
  let listed = new Set<string>(); // What the latest listing has yet to look up.
  // `stat` still gives the real kind.
  host.createNode = (parent, name, mode) =>
    createNode(parent, name, [FOLDER, LINK].includes(mode & KIND) ? mode : (mode & ~KIND) | FILE);
  host.node_ops.readdir = (node) => {
    const names = readdir(node);
    const isLost = (name: string) =>
      name.includes("\ufffd") && !lstatSync(pathOf(node, name), { throwIfNoEntry: false });
    if (names.some(isLost)) throw new ErrnoError(EILSEQ);
    listed = new Set(names.map((name) => pathOf(node, name)));
    return names;
  };
  host.node_ops.lookup = (parent, name) => {
    const isListed = listed.size > 0 && listed.delete(pathOf(parent, name));
    try {
      return lookup(parent, name);
    } catch (error) {
      const hasGone = isListed && error instanceof ErrnoError && error.errno === ENOENT;
      throw hasGone ? new ErrnoError(EINVAL) : error; // That one only skips the name.
    }
  };
}

/** As `nixpoly/system/platform/windows_paths.py` names them. */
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
