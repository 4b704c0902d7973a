"""Requests, replies and their headers, whatever the service."""
