"""Fuzzy Control Language: IEC 61131-7 as the standard and jFuzzyLogic have it, and fuzzylite's dialect."""
