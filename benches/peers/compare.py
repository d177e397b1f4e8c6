"""Times each core job in Orogeny and then in its fastest peer, checks the results, and prints a Markdown table.

scripts/bench runs it as: compare.py FOLDER OUR_JOBS FASTNOISE [JOB ...]
"""

import json
import os
import subprocess
import sys
import timeit
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import cv2
import fastscapelib
import numpy as np
import pydelatin
import scipy.fft
import topotoolbox
from numpy.typing import NDArray

SIDE = 2049
CELL_M = 16_000 / (SIDE - 1)
THREADS = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1

# A peer's time, and how its result compares with ours.
Outcome = tuple[float, str]


@dataclass
class Bench:
    folder: Path
    fastnoise: str
    ours: dict[str, Any]

    def heights(self, name: str = "terrain.r32", side: int = SIDE) -> NDArray[np.float32]:
        return np.fromfile(self.folder / name, dtype="<f4").reshape(side, side)


def least_ms(work: Callable[[], object], runs: int = 7) -> float:
    return 1e3 * min(timeit.repeat(work, number=1, repeat=runs))


def require(holds: bool, finding: str) -> str:
    return finding if holds else f"FAILED: {finding}"


def noise(basis: str, bench: Bench) -> Outcome:
    return float(subprocess.check_output([bench.fastnoise, basis])), ""


def blur(sigma_cells: int, bench: Bench) -> Outcome:
    terrain = bench.heights()
    blurred = partial(cv2.GaussianBlur, terrain, ksize=(0, 0), sigmaX=sigma_cells)
    error = np.sqrt(np.mean((blurred() - bench.heights("result.r32")) ** 2)) / np.ptp(terrain)
    return least_ms(blurred), require(bool(error < 0.002), f"differs by {error:.1e} of the relief")


def fourier(bench: Bench) -> Outcome:
    period = np.ascontiguousarray(bench.heights()[:-1, :-1])
    with scipy.fft.set_workers(THREADS):
        return least_ms(lambda: scipy.fft.irfft2(scipy.fft.rfft2(period))), ""


def flow(bench: Bench) -> Outcome:
    dem = topotoolbox.GridObject()
    dem.cellsize = CELL_M
    dem.z = bench.heights().copy(order="F")
    return least_ms(lambda: topotoolbox.FlowObject(dem).flow_accumulation(), 3), ""


def erode(bench: Bench) -> Outcome:
    years = 1000.0
    ground = np.array(bench.heights()[::2, ::2], dtype=np.float64)
    lattice = fastscapelib.RasterGrid([1025, 1025], [2 * CELL_M, 2 * CELL_M], fastscapelib.NodeStatus.FIXED_VALUE)
    routes = fastscapelib.FlowGraph(lattice, [fastscapelib.SingleFlowRouter(), fastscapelib.MSTSinkResolver()])
    stream_power = fastscapelib.SPLEroder(routes, 2e-5, 0.5, 1.0, 1e-5)
    creep = fastscapelib.DiffusionADIEroder(lattice, 0.01)
    catchments = np.zeros(ground.shape)

    def advance() -> None:
        routes.update_routes(ground)
        routes.accumulate(catchments, 1.0)
        incised = ground - stream_power.erode(ground, catchments, years)
        creep.erode(incised, years)

    return least_ms(advance, 3), ""


def png(bench: Bench) -> Outcome:
    terrain = bench.heights().astype(np.float64)
    levels = np.rint((terrain - terrain.min()) * (65_535 / np.ptp(terrain))).astype(np.uint16)
    written = bench.folder / "result.png"
    error = np.abs(np.asarray(cv2.imread(str(written), cv2.IMREAD_UNCHANGED), dtype=int) - levels).max()
    size = written.stat().st_size / len(cv2.imencode(".png", levels)[1])
    finding = require(bool(error <= 1 and size <= 1), f"{size:.2f} of its size; levels within {error}")
    return least_ms(lambda: cv2.imencode(".png", levels)), finding


def mesh(bench: Bench) -> Outcome:
    simplify = partial(pydelatin.Delatin, bench.heights("result.r32", 1027)[1:-1, 1:-1].copy(), max_error=2)
    triangles = bench.ours["triangles"] / len(simplify().triangles)
    return least_ms(simplify, 2), require(triangles <= 1.2, f"{triangles:.2f} of its triangles")


def copy(planes_moved: int, _: Bench) -> Outcome:
    """A copy reads one plane and writes one, so it moves two."""
    source = np.ones(4097 * 4097 * planes_moved // 2, dtype=np.float32)
    parts = [np.array_split(whole, THREADS) for whole in (source.copy(), source)]
    with ThreadPoolExecutor(THREADS) as pool:
        return least_ms(lambda: list(pool.map(np.copyto, *parts))), ""


# By our name for the job: its title, the peer, the ratio aimed at, and the peer's side of it.
JOBS: dict[str, tuple[str, str, float, Callable[[Bench], Outcome]]] = {
    "perlin": ("8-octave Perlin, 2049²", "FastNoise2", 0.8, partial(noise, "perlin")),
    "simplex": ("8-octave simplex, 2049²", "FastNoise2", 0.8, partial(noise, "simplex")),
    "blur_4": ("`blur`, sigma 4 cells, 2049²", "OpenCV", 0.8, partial(blur, 4)),
    "blur_32": ("`blur`, sigma 32 cells", "OpenCV", 0.06, partial(blur, 32)),
    "fourier": ("`fourier`, 2049²", "SciPy, forward and back", 1.0, fourier),
    "flow": ("`flow` on 2049² cells", "TopoToolbox", 0.33, flow),
    "erode": ("A whole `erode`, 1025²", "fastscapelib, one step", 0.2, erode),
    "png": ("16-bit PNG, 2049²", "OpenCV", 0.6, png),
    "mesh": ("Mesh within 2 m, 1025²", "Delatin", 0.5, mesh),
    "combine": ("`combine`, 4097²", "A copy", 1.3, partial(copy, 3)),
    "remap": ("`remap`, 4097²", "A copy", 1.3, partial(copy, 2)),
    "clamp": ("`clamp`, 4097²", "A copy", 1.3, partial(copy, 2)),
}


def main(folder: str, our_jobs: str, fastnoise: str, *names: str) -> int:
    def ours(job: str, vectors: str = "widest") -> Any:
        environment = {**os.environ, "OROGENY_VECTORS": vectors}
        return json.loads(subprocess.check_output([our_jobs, job, folder], env=environment))

    machine = ours("machine")["cpu"]
    has_avx512 = "512" in machine
    print(f"{machine}\n\n| Job | Peer | Its ms | Our ms | {'With AVX2 | ' * has_avx512}Ratio | Aim | Check |")
    print("|---" * (7 + has_avx512) + "|")
    findings = []
    for name in names or JOBS:
        title, peer, aim, run_peer = JOBS[name]
        narrow = [f"{ours(name, 'avx2')['ms']:.1f}"] if has_avx512 else []
        own = ours(name)
        peer_ms, finding = run_peer(Bench(Path(folder), fastnoise, own))
        ratio = own["ms"] / peer_ms
        verdict = f"{ratio:.2g}" if ratio <= aim else f"**{ratio:.2g}, missed**"
        cells = [title, peer, f"{peer_ms:.1f}", f"{own['ms']:.1f}", *narrow, verdict, str(aim), finding]
        print(f"| {' | '.join(cells)} |", flush=True)
        findings.append(finding)
    return int(any(finding.startswith("FAILED") for finding in findings))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
