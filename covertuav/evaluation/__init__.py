"""Scoring a plan without trusting its scheme."""
