"""Shares a seeded sampling run over a local Dask cluster, and gets the samples of one process.

Sample number i depends on the seed and i alone, so each task draws its own range of numbers.
The workers get the secret basis: use only machines that you would trust with it.

    pip install distributed
    python dask_sampling.py ../data/ntru-512.json --count 20000
"""

import argparse
import sys
from typing import Any

import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

import ffo

TASK_SIZE = 1000


def draw(sampler: ffo.Sampler, seed: str, first: int, count: int) -> NDArray[Any]:
    return sampler.sample(count=count, seed=ffo.Rng(seed, position=first)).point


def draw_on(client: Client, sampler: ffo.Sampler, seed: str, count: int) -> NDArray[Any]:
    shared = client.scatter(sampler, broadcast=True)  # pickled once, and rebuilt by each worker
    tasks = [
        client.submit(draw, shared, seed, first, min(TASK_SIZE, count - first))
        for first in range(0, count, TASK_SIZE)
    ]
    return np.concatenate(client.gather(tasks))


def main() -> None:
    parser = argparse.ArgumentParser(description="Samples on a local Dask cluster.")
    parser.add_argument("basis", help="a basis file")
    parser.add_argument("--count", type=int, default=20000)
    parser.add_argument("--seed", default="example")
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    if args.count < 1 or args.workers < 1:
        parser.error("--count and --workers must be positive")

    sampler = ffo.Sampler(ffo.read_lattice(args.basis))
    cluster = LocalCluster(
        n_workers=args.workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even with no dashboard, the scheduler serves its health over HTTP.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        points = draw_on(client, sampler, args.seed, args.count)

    if not np.array_equal(points, sampler.sample(count=args.count, seed=args.seed).point):
        sys.exit("The cluster's samples differ from those of one process.")
    print(f"{len(points)} samples from {args.workers} workers are exactly those of one process.")


if __name__ == "__main__":
    main()
