"""The result columns: their names in CSV, and their headings in a workbook."""

from twostage_core.inputs import INPUTS

RESULT_HEADINGS = {
    "status": "Status",
    "note": "Note",
    "s1": INPUTS["s1"].heading,
    "s2": INPUTS["s2"].heading,
    "order_up_to1": "Store: order up to",
    "order_up_to2": "Warehouse: order up to",
    "safety_stock": "Safety stock",
    "fill_rate": "Fill rate achieved",
    "on_hand1": "Average stock, store",
    "on_hand2": "Average stock, warehouse",
    "cost": "Holding cost per period",
    "current_fill_rate": "Fill rate today",
    "current_cost": "Holding cost today",
    "saving": "Saving per period",
    "z_rule_fill_rate": "Fill rate by the z-rule",
    "z_rule_cost": "Holding cost by the z-rule",
}
BACKTEST_HEADINGS = {
    "promised": "Fill rate promised",
    "delivered": "Fill rate delivered",
    "demand": "Units asked for",
    "served": "Units served at once",
    "z_rule_delivered": "Fill rate delivered by the z-rule",
    "z_rule_on_hand1": "Average stock, store, by the z-rule",
    "z_rule_on_hand2": "Average stock, warehouse, by the z-rule",
}
# Heads the hidden columns of a template that hold its whole-column formulas.
WORKINGS = "Workings"
