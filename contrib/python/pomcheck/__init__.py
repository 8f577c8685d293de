"""The checks behind pomverify.py: a module for each part of SPEC.md."""
