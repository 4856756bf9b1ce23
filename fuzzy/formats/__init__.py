"""Readers and writers of controller files."""
