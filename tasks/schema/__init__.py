"""Every input and result column, declared once. Reading, the gate, Parquet and the docs follow from it."""
