"""How much work the package takes on, and how it shows its progress."""

from tqdm import tqdm

MAX_GIGABYTES = 3.2  # in one result
MAX_STEPS = 1_000_000  # time steps, one after another
MAX_RUNS = 100_000  # runs that are drawn one after another
MAX_UPDATES = 10_000_000_000  # steps or runs, summed over all paths
QUIET_SECONDS = 2


def refuse_above(limit: float, amount: float, unit: str, advice: str) -> None:
    if amount > limit:
        raise ValueError(f"this needs {amount:.3g} {unit}, and the limit is {limit:.3g}: {advice}")


def check_memory(n: int, tumbles: float, numbers_per_vertex: int = 2) -> None:
    gigabytes = 8e-9 * max(n, 1) * numbers_per_vertex * (tumbles + 4)
    refuse_above(MAX_GIGABYTES, gigabytes, "GB", "lower n or gamma * t_f")


def progress_bar(n: int, method: str) -> tqdm:
    layout = "{desc}: {percentage:3.0f}% |{bar}| {elapsed} gone, {remaining} left"
    # The margin keeps a sum of fractions from passing the total by rounding.
    return tqdm(total=n + 1e-3, desc=method, bar_format=layout, delay=QUIET_SECONDS, leave=False)
