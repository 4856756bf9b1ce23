"""The product's version, kept in the lowest layer so that every stored file can record it."""

VERSION = "3.0.0"
