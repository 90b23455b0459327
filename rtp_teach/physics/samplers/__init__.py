"""The samplers of lessons 6, 11, 12 and 14. Each is handed numbers, and H if it needs rates."""
