"""The Gantt chart: its bars as plain data, and the Plotly figures that draw them."""
