"""Whole tasks on users' files, which the command, the library and a rule all call."""
