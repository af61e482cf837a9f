"""Several files or sheets of one history. What two of them both hold counts once."""

import numpy as np
import pandas as pd

from engine.case.problem_log import ProblemLog
from engine.case.spelling import quoted
from engine.reading.cells import Tab
from engine.reading.history.tables import joined
from engine.wording import counted

_SAME_SPAN = pd.Timedelta(days=3)


def counted_once(parts: dict[Tab, pd.DataFrame], keys: list[str], figure: str, log: ProblemLog) -> pd.DataFrame:
    """The rows of all the parts. Of rows with the same `keys`, the last of which is a date, the latest part's count.

    Parts that run side by side with other figures come from different tills, and are added up.
    """
    if len(parts) == 1:
        return joined(list(parts.values()))
    tabs, day = list(parts), keys[-1]
    rows = joined([frame.assign(part=at) for at, frame in enumerate(parts.values())])
    rows["key"] = rows.groupby(keys, sort=False, dropna=False, observed=True).ngroup().where(rows[day].notna(), -1)
    dated = rows[rows["key"] >= 0]
    spans = dated.groupby("part")[day].agg(["min", "max"]).sort_values("max", kind="stable")
    totals = dated.groupby(["part", "key"])[figure].sum()
    owner, held = np.full(len(rows), -1), np.zeros(len(rows))
    is_kept = np.ones(len(rows), dtype=bool)
    for part in spans.index[::-1]:
        own = totals.loc[part]
        shared = own[owner[own.index] >= 0]
        fresh = own.drop(shared.index)
        owner[fresh.index], held[fresh.index] = part, fresh
        if shared.empty:
            continue
        other = int(np.bincount(owner[shared.index]).argmax())
        is_shared = ((rows["part"] == part) & rows["key"].isin(shared.index)).to_numpy()
        days, differing = rows[day][is_shared].nunique(), int((~np.isclose(shared, held[shared.index])).sum())
        both = f"This and {quoted(tabs[other].name)} both have {counted(days, 'date')}"
        if 2 * differing > len(shared) and days > 1 and (abs(spans.loc[part] - spans.loc[other]) <= _SAME_SPAN).all():
            message = f"{both}, with other figures, so they are added up. Remove one if it is an older copy."
            log.add("warning", message, tabs[part].place())
            continue
        is_kept &= ~is_shared
        doubt = f" They differ in {counted(differing, 'figure')}, and that one's are used." if differing else ""
        log.add("warning", f"{both}, which count once.{doubt}", tabs[part].place())
    return rows[is_kept].drop(columns=["part", "key"])
