"""Fuzz the NAR reader: `fuzz_nar.py [--seconds N] [--seed N]`.

Archives of random trees are damaged, byte by byte and word by word. The reader may raise nothing
but a Nix error, and whatever it accepts must have safe names and be written back byte for byte.
"""

import argparse
import io
import random
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from nixpoly.files.trees import Link, TextFile
from nixpoly.runtime.errors import NixError
from nixpoly.store.nar import read_nar, write_nar

NAMES = ["a", "b", "ab", "A", "é".encode().decode("latin-1"), "\xff", " ", "...", ")", "x" * 255]
WORDS = [
    *[b"(", b")", b"type", b"regular", b"directory", b"symlink", b"executable", b"contents"],
    *[b"entry", b"name", b"node", b"target", b"nix-archive-1", b"", b".", b"..", b"a/b", b"/"],
    *[b"a\0", b"a", b"b", b"x" * 256, b"x" * 4096],
]
SIZES = [0, 1, 7, 8, 9, 255, 256, 1 << 31, 1 << 32, (1 << 63) - 1, 1 << 63, (1 << 64) - 1]


def word(data):
    return len(data).to_bytes(8, "little") + data + bytes(-len(data) % 8)


def archive(node):
    buffer = io.BytesIO()
    write_nar(node, buffer.write)
    return buffer.getvalue()


def keep(chunks, executable):
    file = TextFile(b"".join(chunks).decode("latin-1"))
    file.executable = executable
    return file


def random_tree(rng, depth=3):
    choice = rng.random()
    if depth and choice < 0.5:
        return {name: random_tree(rng, depth - 1) for name in rng.sample(NAMES, rng.randint(0, 3))}
    if choice < 0.65:
        return Link(rng.choice([*NAMES, "/", "../x"]))
    return keep([rng.choice([rng.randbytes(rng.randint(0, 20)), word(b")")])], rng.random() < 0.3)


def damage(rng, data):
    start = rng.randrange(len(data) + 1)
    aligned = start - start % 8
    end = aligned + 8 * rng.randint(0, 12)
    match rng.randrange(7):
        case 0:
            return data[:start] + rng.randbytes(1) + data[start + 1 :]
        case 1:
            return data[:start]
        case 2:
            return data[:aligned] + rng.choice(SIZES).to_bytes(8, "little") + data[aligned + 8 :]
        case 3:
            return data[:aligned] + word(rng.choice(WORDS)) + data[end:]
        case 4:
            return data[:aligned] + data[aligned:end] * rng.choice([0, 2, 3, 300]) + data[end:]
        case 5:
            return data.replace(word(rng.choice(WORDS)), word(rng.choice(WORDS)), 1)
    other = archive(random_tree(rng))
    return data[:aligned] + other[8 * rng.randrange(len(other) // 8) :]


def has_safe_names(node):
    return not isinstance(node, dict) or all(
        name not in ("", ".", "..") and not {"/", "\0"} & set(name) and has_safe_names(child)
        for name, child in node.items()
    )


def check(seed):
    """Try one archive, and tell whether it was accepted."""
    rng = random.Random(seed)
    data = intact = archive(random_tree(rng))
    for _ in range(rng.choice([0, 1, 1, 1, 2, 3])):
        data = damage(rng, data)
    source, most = io.BytesIO(data), rng.choice([3, 1 << 20, 1 << 20])
    try:
        node = read_nar(lambda size: source.read(min(size, most)), keep)
    except NixError:
        assert data != intact, seed
        return False
    assert archive(node) == data and has_safe_names(node), seed
    return True


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    deadline = time.monotonic() + options.seconds
    tried = accepted = 0
    while time.monotonic() < deadline:
        try:
            accepted += check(options.seed + tried)
        except Exception:
            print(f"seed {options.seed + tried} failed")
            raise
        tried += 1
    print(f"{tried} archives, {accepted} accepted, no fault")


if __name__ == "__main__":
    main()
