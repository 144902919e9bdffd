"""The study file: its settings and their loading, and the limits and errors that every step shares."""
