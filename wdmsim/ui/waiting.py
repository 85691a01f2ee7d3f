"""What fills a page until it has a result."""

from wdmsim.charts.network_map import network_map
from wdmsim.ui.chart import chart
from wdmsim.ui.session import current_scenario


def waiting_map() -> None:
    figure = network_map(current_scenario().network)
    chart(figure, key="waiting_map", height="max(100vh - 12rem, 400px)")
