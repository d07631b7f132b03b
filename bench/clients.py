"""Times a sample on its way into pandas. The arguments are the package's folder, the command, the model and the rows.

Prints the least wall time and the least processor time, in seconds. The system tells a child's processor time only once
it has ended, so each batch of runs has a session of its own, whose start is counted too.
"""

import os
import sys
import time

BATCHES, RUNS = 4, 5


def main(package: str, command: str, model: str, rows: str) -> None:
    sys.path.insert(0, package)
    import sklar

    walls, processors = [], []
    for _ in range(BATCHES):
        before = sum(os.times()[:4])
        with sklar.Session(threads=1, command=command) as s:
            for seed in range(RUNS):
                start = time.perf_counter()
                s.run(model)
                frame = s.sample(s.m, int(rows), seed=seed)
                walls.append(time.perf_counter() - start)
                assert frame.shape == (int(rows), 10)
                del frame
        processors.append((sum(os.times()[:4]) - before) / RUNS)
    print(min(walls), min(processors))


main(*sys.argv[1:])
