"""Changes to a controller: edits, new shapes, and what differs between two."""

from fuzzy.editing.edits import (
    INPUT_TERMS,
    OUTPUT_TERMS,
    add_input,
    add_term,
    blank,
    conclusion_value,
    map_inputs,
    remove_input,
    remove_term,
    rename_terms,
    rename_variables,
    with_footprints,
    with_kind,
    with_shape,
    with_term,
    with_variable,
)
from fuzzy.editing.tables import is_table, table_cells, with_cell

__all__ = [
    "INPUT_TERMS",
    "OUTPUT_TERMS",
    "add_input",
    "add_term",
    "blank",
    "conclusion_value",
    "is_table",
    "map_inputs",
    "remove_input",
    "remove_term",
    "rename_terms",
    "rename_variables",
    "table_cells",
    "with_cell",
    "with_footprints",
    "with_kind",
    "with_shape",
    "with_term",
    "with_variable",
]
