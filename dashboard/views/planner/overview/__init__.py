"""The top of the Plan page: the key figures, the Gantt chart and the lists beside it."""
