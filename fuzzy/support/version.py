"""The product's version, kept in the lowest layer so that every stored file can record it."""

VERSION = "2.0.0"
