"""Exact search by classification up to isomorphism. docs/classification.md describes it."""

from balpack.solvers.classify.classifier import Classifier

__all__ = ["Classifier"]
