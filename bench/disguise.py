"""The same problem under another look, so that a gain cannot rest on a file's order or scaling."""

import random
from pathlib import Path

from runs import ask


def disguise(source: Path, pierce: Path, seed: int) -> Path:
    """Shuffles the variables and each block's rows, and scales those rows by 0.1 to 10."""
    plain, target = source.with_name("plain.dat-s"), source.with_name("disguised.dat-s")
    ask(pierce, "convert", source, plain)  # one layout to read; refuses what SDPA cannot hold
    chance = random.Random(seed)
    with open(plain) as text, open(target, "w") as out:
        lines = (line for line in text if not line.startswith('"'))
        count, blocks, sizes, costs = (next(lines) for _ in range(4))
        place = [0, *chance.sample(range(1, int(count) + 1), int(count))]
        orders = [abs(int(size)) for size in sizes.split()]
        rows = [chance.sample(range(1, n + 1), n) for n in orders]
        scales = [[10 ** chance.uniform(-1, 1) for _ in range(n)] for n in orders]
        moved = sorted(zip(place[1:], costs.split(), strict=True))
        out.write(count + blocks + sizes + " ".join(cost for _, cost in moved) + "\n")
        for line in lines:
            if line.startswith("*"):  # the list of integer variables
                word = line[1:].strip()
                out.write(f"*{place[int(word)]}\n" if word.isdigit() else line)
                continue
            *indices, value = line.split()
            matrix, block, i, j = map(int, indices)
            row, scale = rows[block - 1], scales[block - 1]
            low, high = sorted((row[i - 1], row[j - 1]))
            if matrix < 0:  # marks an indicator, and has no size
                out.write(f"{-place[-matrix]} {block} {low} {high} {value}\n")
            else:
                scaled = float(value) * scale[i - 1] * scale[j - 1]
                out.write(f"{place[matrix]} {block} {low} {high} {scaled!r}\n")
    return target
