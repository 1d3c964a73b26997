import re

import networkx as nx
import pytest

import spreadlib as sl

NASTY = "<script>$x$"
NET = sl.Network.from_networkx(nx.relabel_nodes(nx.karate_club_graph(), {33: NASTY}), name=NASTY)
RESULTS = {
    "mean degree</td>.*4.588": lambda: NET,
    "pairs that ever meet": lambda: sl.TemporalNetwork.from_contacts([(0, 1, 0)], name=NASTY),
    "most infected at once": lambda: sl.simulate(NET, sl.SIR(0.3, 0.7), rng=0),
    "2.764.*reliable</td>.*no": lambda: sl.dimension.fit(NET),
    "95% interval": lambda: sl.threshold.simulated(NET, rng=0, runs=640),
    "k_star</td>.*∞": lambda: sl.speed.spreading_delay(NET, 2.0),
    "100.0%": lambda: sl.speed.simulate_arrivals(NET, sl.speed.weibull(2), runs=9, rng=0),
    "at least": lambda: sl.influence.select(NET, sl.SIR(0.2, 1), k=2, effort=0.1),
}


@pytest.mark.parametrize(("expected", "make"), RESULTS.items(), ids=range(len(RESULTS)))
def test_a_result_is_a_rounded_summary_in_which_labels_stay_text(expected, make):
    result = make()
    html = result._repr_html_()
    assert re.search(expected, html) and "<script" not in html and "$x$" not in html
    assert not re.search(r"\d\.\d{7}", html + repr(result))
