"""HiGHS, on programs that take one column from each group, under a limit for each year."""

import highspy
import numpy as np
from scipy import sparse

from ..arrays import Floats, Ints


class Program:
    """It is kept between solves, so that each starts from the last one's basis."""

    def __init__(self, groups: int, limit: Floats) -> None:
        self._highs, self._groups, self._years = highspy.Highs(), groups, len(limit)  # type: ignore[no-untyped-call]
        self.set(output_flag=False, threads=1, presolve="off")
        lower, upper = np.append(np.ones(groups), np.full(len(limit), -np.inf)), np.append(np.ones(groups), limit)
        nothing = np.zeros(0, dtype=np.int32)
        self._highs.addRows(len(lower), lower, upper.astype(float), 0, nothing, nothing, np.zeros(0))

    def set(self, **options: bool | int | float | str) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add(self, group: Ints, cost: Floats, spend: Floats) -> None:
        """`spend` is by column and year."""
        count = len(group)
        owners = sparse.csr_array((np.ones(count), group, np.arange(count + 1)), shape=(count, self._groups))
        columns = sparse.csr_array(sparse.hstack([owners, sparse.csr_array(spend)], format="csr"))
        starts, rows = columns.indptr[:-1].astype(np.int32), columns.indices.astype(np.int32)
        self._highs.addCols(
            count, cost.astype(float), np.zeros(count), np.full(count, np.inf), columns.nnz, starts, rows, columns.data
        )

    def force(self, column: int, is_forced: bool = True) -> None:
        self._highs.changeColBounds(column, float(is_forced), np.inf)

    def solve(self) -> float:
        """The least cost, or infinity if nothing fits."""
        self._highs.run()
        is_solved = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return float(self._highs.getObjectiveValue()) if is_solved else np.inf

    def solve_whole(self, start: Floats) -> float:
        """With whole columns alone, from these shares. Gives the bound that it proves."""
        columns, solution = np.arange(len(start), dtype=np.int32), highspy.HighsSolution()
        self._highs.changeColsIntegrality(len(start), columns, np.ones(len(start), dtype=np.uint8))
        solution.col_value = start.tolist()
        self.set(presolve="on")
        self._highs.setSolution(solution)
        self._highs.run()
        return float(self._highs.getInfo().mip_dual_bound)

    @property
    def shares(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    @property
    def dual(self) -> Floats:
        """The shadow price of each year's money."""
        return np.asarray(np.maximum(-np.array(self._highs.getSolution().row_dual[self._groups :]), 0))
