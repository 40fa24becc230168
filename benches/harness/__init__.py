"""Builds the benchmarks, measures them beside their peers and prints Markdown tables."""
