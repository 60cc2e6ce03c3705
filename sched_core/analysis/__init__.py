"""Answers to a planner's questions: why this long, how many blocks, and what would help."""

from sched_core.analysis.comparison import (
    KeyFigures,
    ScenarioComparison,
    compare_scenarios,
    key_figures,
)
from sched_core.analysis.explain.critical_path import CriticalPath, critical_path
from sched_core.analysis.explain.machine_time import Load, MachineTime, machine_times, stage_loads
from sched_core.analysis.explain.order_reasons import OrderReasons, explain_order
from sched_core.analysis.explain.sentences import Bottleneck, bottleneck, summary
from sched_core.analysis.explain.stock import Stock, stock_over_time
from sched_core.analysis.what_if.curve import BlockCurve, block_curve, product_curve
from sched_core.analysis.what_if.fewer_blocks import SimplerPlan, simpler_plans
from sched_core.analysis.what_if.new_order import Offer, when_could_we_deliver
from sched_core.analysis.what_if.what_would_help import WhatIf, what_would_help
from sched_core.editing.block_edits import (
    merge_blocks,
    move_block,
    reorder_parts,
    resize_block,
    split_block,
)
from sched_core.editing.carry_over import carry_over
from sched_core.editing.move_lot import move_lot

__all__ = [
    "BlockCurve",
    "Bottleneck",
    "CriticalPath",
    "KeyFigures",
    "Load",
    "MachineTime",
    "Offer",
    "OrderReasons",
    "ScenarioComparison",
    "SimplerPlan",
    "Stock",
    "WhatIf",
    "block_curve",
    "bottleneck",
    "carry_over",
    "compare_scenarios",
    "critical_path",
    "explain_order",
    "key_figures",
    "machine_times",
    "merge_blocks",
    "move_block",
    "move_lot",
    "product_curve",
    "reorder_parts",
    "resize_block",
    "simpler_plans",
    "split_block",
    "stage_loads",
    "stock_over_time",
    "summary",
    "what_would_help",
    "when_could_we_deliver",
]
