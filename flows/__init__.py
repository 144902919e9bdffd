"""Prefect flows and the command line: order, retries and scheduling."""
