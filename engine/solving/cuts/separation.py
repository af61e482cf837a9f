"""All the kinds of cut together."""

from engine.case.table import Array
from engine.solving.backends.program import Rows
from engine.solving.cuts.dicuts import violated_dicuts
from engine.solving.cuts.flow_graph import FlowGraph
from engine.solving.cuts.truck_rounding import TruckRounding
from engine.solving.formulation import Formulation


class Separator:
    """Its cuts hold under standard rules, for plans that serve all demand."""

    def __init__(self, formulation: Formulation, *, rounds_trucks: bool = True) -> None:
        self._graphs = FlowGraph.by_product(formulation)
        self._trucks = TruckRounding(formulation, self._graphs) if rounds_trucks else None

    def violated(self, values: Array) -> Rows:
        """Inequalities that this solution breaks."""
        cuts = self._trucks.violated(values) if self._trucks else Rows.none()
        return sum((violated_dicuts(graph, values) for graph in self._graphs), cuts)
