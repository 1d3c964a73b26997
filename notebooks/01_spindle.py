# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # How many are infected by when?
#
# Start an infection at one node, and let it cross each edge with chance $\beta$ in every step.
# How many nodes have it after $t$ steps? Simulation will tell us, but not why. Mou and colleagues
# (2024) noticed that most of the answer lies in one simple shape: how many nodes are one link from
# the source, how many are two links away, and so on. That profile is thin at both ends and fat in
# the middle, so they call it a **spindle**.
#
# We derive their two spindle methods and three older rivals, and test all five against simulation.
#
# **You need** conditional probability and a little NumPy. **It runs** in under a minute.
# This is lesson 1 of the course that starts at [your network](00_your_network.ipynb).

# %% tags=["parameters"]
network = "ego_facebook"  # a name from sl.datasets.catalog(), or the path of a file
beta = 0.3333333333333333  # the chance that an edge transmits in one step
seed = 0
size = "quick"  # "paper" runs the paper's full grids
scheduler = ""  # for the grids: "" is threads, "local" or an address is Dask
store = ""  # a folder that keeps the grids' finished cells

# %%
import time
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd

import spreadlib as sl
from spreadlib import display as show

model = sl.SI(beta)
lesson = show.Lesson(network, seed, size, scheduler, store, default="ego_facebook",
                     stand_in=lambda: sl.generators.preferential_attachment(1000, 4, rng=0))
net = lesson.simple()
# Simulation is drawn beside every theory here, so the library need not check them as well.
predict = partial(sl.predict, check=False)


# %% [markdown]
# Here is the answer in one figure. On the left is the spindle of a node of least degree. On the
# right, the method SA\* turns three numbers for each layer into a whole epidemic curve.

# %%
def quietest(net):
    return net.labels[net.degrees.argmin()]


def against_simulation(ax, net, source, methods, model=model, **options):
    truth = sl.simulate(net, model, sources=source, rng=seed)
    truth = truth.until(np.argmax(truth.infected >= 0.99 * truth.infected[-1]) + 1)
    guesses = [predict(net, model, method=m, sources=source, steps=truth.t[-1]) for m in methods]
    show.plot_methods(ax, truth, guesses, **options)


# %%
left, right = show.panels(2)
profile = sl.spindle.vector(net, root=quietest(net))
left.bar(range(len(profile)), profile)
left.set(xlabel="distance from the source", ylabel="fraction of nodes")
against_simulation(right, net, quietest(net), ["spindle_star"])

# %% [markdown]
# ## Six nodes by hand
#
# Our model is **SI**: a node is susceptible (S) until it is infected (I), and then stays so. In each
# step, every infected node gets one try at each susceptible neighbour. A node infected in this step
# starts trying in the next. **Layer** $i$ is the set of nodes $i$ links from the source.

# %%
toy = sl.Network.from_edges([tuple(edge) for edge in ["ab", "ac", "bc", "bd", "cd", "ce", "df"]])
show.draw_layers(show.panels(height=2.6), toy, "a", ringed=["a"])
sl.spindle.layers(toy, "a")

# %% [markdown]
# The table counts each layer's nodes, its edges back to the layer before, and its edges within
# itself. Take $\beta = 1/2$ and start at `a`.
#
# - After one step, `b` and `c` are each infected with chance $1/2$. We expect $1 + 1 = 2$ cases.
# - After two, `b` has escaped only if `a` failed twice (chance $1/4$), and `c` did not both catch it
#   and pass it on (chance $3/4$). So `b`, and likewise `c`, is infected with chance $13/16$.
# - `d` has two routes that each work with chance $1/4$, so it is infected with chance
#   $1 - (3/4)^2 = 7/16$. `e` has one, so its chance is $1/4$. `f` is still out of reach.
#
# That makes $1 + 2 \cdot 13/16 + 7/16 + 1/4 = 53/16$ cases. The method `exact` does this bookkeeping
# over all $2^N$ states of a network of $N$ nodes, which is why it stops at 16 nodes.

# %%
by_hand = [1, 2, 53 / 16]
exact = predict(toy, sl.SI(0.5), method="exact", sources="a", steps=2)
assert np.allclose(exact.infected, by_hand)
exact.risk.to_frame().T

# %% [markdown]
# ## Layers and the order of infection
#
# With $\beta = 1$ the infection takes exactly one layer in each step. With a smaller $\beta$ it is
# slower and blurred, but does the shape survive? We follow the paper's Fig. 1, on two tight groups
# joined by a path. From inside a group the spindle has two bulges; from the middle of the path, one.

# %%
barbell = nx.barbell_graph(8, 3)
for ax, root, place in zip(show.panels(2), [0, 9], ["in a group", "on the path"]):
    sizes = sl.spindle.layers(barbell, root)["nodes"]
    ax.bar(sizes.index, sizes, color="0.85", label="size of layer $t$")
    for b, colour in zip([0.9, 0.6, 0.3], show.shades(3)):
        cases = sl.simulate(barbell, sl.SI(b), sources=root, steps=14, runs=10_000, rng=seed)
        ax.plot(np.diff(cases.infected, prepend=0), "o-", color=colour, label=f"β = {b}")
    ax.set(xlabel="step $t$", ylabel="new infections", title=f"source {place}")
ax.legend();

# %% [markdown]
# New infections trace the layers closely at $\beta = 0.9$. At $\beta = 0.3$ the bulges come late and
# smeared out, so a theory will need the edges between layers as well as their sizes.
#
# ## The spindle and what it knows
#
# A node's **spindle** is the fraction of all nodes in each of its layers. The **network spindle**
# $S_0, S_1, S_2, \dots$ averages that over every root, so $S_j$ is the chance that two random nodes
# are $j$ links apart. Below are some of each for a karate club, drawn in the style of the paper's
# Fig. 2.

# %%
karate = sl.datasets.load("karate")
roots = {"a hub": 0, "a middling node": 4, "an outsider": 16, "network spindle": None}
for ax, (name, root) in zip(show.panels(4, height=2.6, sharex=True, sharey=True), roots.items()):
    widths = sl.spindle.vector(karate, root=root)
    ax.barh(range(len(widths)), widths, left=-widths / 2)
    ax.set(title=name, xlabel="fraction (bar width)", ylabel="layer" if root == 0 else "")


# %% [markdown]
# A hub's spindle is short and wide, and an outsider's long. The network spindle holds several
# familiar quantities, which the paper lists as six lemmas. Write $k$ for a node's degree,
# $\langle\cdot\rangle$ for an average over nodes, and $\ell$ for the mean distance between two nodes.
#
# 1. Its last layer is the diameter. (So it has diameter + 1 entries; the paper is one short.)
# 2. $S_0 = 1/N$, as only the root is at distance 0.
# 3. $S_1 = \langle k\rangle/N$, as layer 1 is the root's neighbours.
# 4. $\sum_j j S_j = \ell\,(N-1)/N$. The factor is there because the sum includes a node with itself.
# 5. $S_2 = (\langle k^2\rangle - \langle k\rangle)/N$ if there is no cycle of length 3 or 4. A node
#    is the middle of $k(k-1)$ two-step walks, and without such cycles each joins a new pair.
# 6. Normalised betweenness, the share of shortest paths through a node or an edge, sums to
#    $N(\ell-1)/(N-2)$ over nodes and $\ell$ over edges: a path of $j$ edges has $j-1$ inner nodes.

# %%
def lemmas(graph):
    s, n, k = sl.spindle.vector(graph), len(graph), np.array([d for _, d in graph.degree])
    ell = s @ np.arange(len(s)) * n / (n - 1)
    sides = {"1": (len(s) - 1, nx.diameter(graph)), "2": (s[0], 1 / n), "3": (s[1], k.mean() / n),
             "4": (ell, nx.average_shortest_path_length(graph)),
             "5": (s[2], (k * k - k).mean() / n),
             "6, nodes": (n * (ell - 1) / (n - 2), sum(nx.betweenness_centrality(graph).values())),
             "6, edges": (ell, sum(nx.edge_betweenness_centrality(graph).values()))}
    return {lemma: bool(np.isclose(*pair)) for lemma, pair in sides.items()}


holds = pd.DataFrame({"karate": lemmas(karate.to_networkx()), "tree": lemmas(nx.balanced_tree(3, 3)),
                      "dodecahedron": lemmas(nx.dodecahedral_graph())}).rename_axis("lemma").T
assert holds.drop(columns="5").all(axis=None) and holds["5"].tolist() == [False, True, True]
holds


# %% [markdown]
# Lemma 5 fails on the karate club, which is full of triangles. It holds on the dodecahedron, whose
# shortest cycles have five edges, so it asks for less than the tree that the paper assumes.
#
# ## From layers to a curve: SA and SA\*
#
# A susceptible node with $d$ infected neighbours escapes them all with chance $(1-\beta)^d$. We do
# not know $d$, so the **spindle approximation** (SA) makes three simplifications.
#
# 1. *Nodes of one layer are alike.* Each of the $n_i$ nodes of layer $i$ is infected with the same
#    chance $p_i$.
# 2. *Infection does not flow back.* A node hears only from its $k^-$ neighbours in the layer before,
#    and its $k^\circ$ neighbours in its own. Those further out most likely caught it from this side.
# 3. *A count is replaced by its mean:* $d \approx k^- p_{i-1} + k^\circ p_i$.
#
# A node is newly infected if it was susceptible and did not escape. Averaging over the layer,
#
# $$p_i(t+1) = p_i + (1-p_i)\,\frac{1}{n_i}\sum_{v \text{ in layer } i}
# \left[1-(1-\beta)^{k_v^- p_{i-1} + k_v^\circ p_i}\right],$$
#
# with every $p$ on the right taken at step $t$. This is the paper's Eq. 12, which is printed as a
# derivative but is a step of length 1. The expected number of cases is $\sum_i n_i p_i$.
#
# **SA\*** goes further, and gives every node its layer's average: $k^- = E_i^-/n_i$ and
# $k^\circ = E_i^\circ/n_i$, where $E_i^-$ and $E_i^\circ$ are the columns `back` and `within` of our
# table (Eqs. 14 and 15). The whole network has shrunk to three numbers a layer.

# %%
def sa_star(net, source, steps, within_weight=1):
    n, back, within = sl.spindle.layers(net, source).to_numpy().T
    p, cases = np.eye(len(n))[0], [1.0]
    for _ in range(steps):
        before = np.append(0, p[:-1])
        d = (back * before + within_weight * within * p) / n
        p = p + (1 - p) * (1 - (1 - beta) ** d)
        cases.append(n @ p)
    return np.array(cases)


def library(method):
    return predict(karate, model, method=method, sources=16, steps=20).infected


assert np.allclose(sa_star(karate, 16, 20), library("spindle_star"))

# %% [markdown]
# One thing is odd. An edge within a layer has *two* ends there, so the true mean of $k^\circ$ is
# $2E_i^\circ/n_i$. The paper counts it once. We keep its version, and return to the factor below.
#
# ## Three rivals
#
# ### The quenched mean field
#
# Keep every node and edge, and give each node $i$ its own chance $p_i$ of being infected. (From here
# $i$ and $j$ are nodes, not layers.) If we *pretend that nodes are independent*, neighbour $j$
# infects $i$ with chance $\beta p_j$, and the chances of escape multiply (Eqs. 17 and 18):
#
# $$1-p_i(t+1) = (1-p_i)\prod_{j \text{ next to } i}(1-\beta p_j).$$
#
# "Quenched" means that the network is held fixed, not averaged over. The pretence has a cost. Node
# $i$ raises $p_j$, which then raises $p_i$: an **echo**, in which a node infects itself.

# %%
A = karate.to_scipy().toarray()
p, cases = np.eye(34)[16], [1.0]
for _ in range(20):
    p = 1 - (1 - p) * np.prod(1 - beta * A * p, axis=1)
    cases.append(p.sum())
assert np.allclose(cases, library("quenched"))


# %% [markdown]
# ### Message passing
#
# To stop the echo, ask what $j$ would do *if $i$ were not there*. For each direction of each edge,
# keep three chances:
#
# - $\theta_{j\to i}$, that $j$ has not yet transmitted to $i$;
# - $\phi_{j\to i}$, that it has not, although $j$ is infected;
# - $s_{j\to i}$, that $j$ is still susceptible, ignoring $i$.
#
# An edge transmits only from the second state, and does so with chance $\beta$. That state empties
# by transmission, and fills when $j$ is infected. So (Eqs. 20 to 24)
#
# $$\theta_{j\to i}(t+1) = \theta_{j\to i} - \beta\phi_{j\to i}, \qquad
# s_{j\to i}(t+1) = s_j(0)\prod_{l \text{ next to } j,\; l\ne i}\theta_{l\to j}(t+1),$$
#
# $$\phi_{j\to i}(t+1) = (1-\beta)\,\phi_{j\to i} + s_{j\to i}(t) - s_{j\to i}(t+1).$$
#
# Here $s_j(0)$ is 0 for the source and 1 otherwise. At the start every $\theta$ is 1, and
# $\phi_{j\to i} = 1-s_j(0)$. Node $i$ is susceptible if no edge has transmitted to it: the product of
# all its incoming $\theta$. On a tree, removing $i$ separates its neighbours, so they really are
# independent, and the method is exact. (The paper's Eq. 22 has $j$'s plain chance of being
# susceptible in place of $s_{j\to i}$, which would bring the echo back; its Eq. 23 shows this to be a
# misprint.)

# %%
def all_but_one(factors):  # entry [j, i]: the product of column j, leaving out row i
    return np.array([np.prod(np.delete(factors, i, axis=0), axis=0) for i in range(34)]).T


start = 1 - np.eye(34)[16]
theta, phi, s, cases = np.ones((34, 34)), A * (1 - start[:, None]), A * start[:, None], [1.0]
for _ in range(20):  # entry [j, i] of each matrix belongs to the message from j to i
    theta = theta - beta * phi
    s_next = A * start[:, None] * all_but_one(theta)
    phi, s = (1 - beta) * phi + s - s_next, s_next
    cases.append((1 - start * theta.prod(axis=0)).sum())
assert np.allclose(cases, library("message_passing"))

# %% [markdown]
# ### The pair approximation
#
# The third rival follows the two ends of each edge together. Let $[SS]_{ij}$ be the chance that both
# are susceptible, and $[SI]_{ij}$ that $i$ is susceptible and $j$ infected. Given that $i$ is
# susceptible, which has chance $s_i$, it escapes $j$ with chance $1-\beta [SI]_{ij}/s_i$. We
# *pretend that its neighbours are independent, given that*. Let $q_i$ be the product of these
# escapes, and $q_{ij}$ the same product without $j$. Then (Eqs. 26 to 30, rearranged)
#
# $$s_i \leftarrow s_i q_i, \qquad [SS]_{ij} \leftarrow [SS]_{ij}\, q_{ij} q_{ji}, \qquad
# [SI]_{ij} \leftarrow q_{ij}\left((1-\beta)[SI]_{ij} + (1-q_{ji})[SS]_{ij}\right).$$
#
# In the last, $i$ must escape all its other neighbours; and either $j$ was already infected and
# failed, or has just been infected from elsewhere. This is message passing in disguise: put
# $[SI]_{ij}/s_i = \phi_{j\to i}/\theta_{j\to i}$, and $q_i$ becomes the factor by which the product
# of the $\theta$ shrinks. The two agree to rounding, and on a tree both are exact.

# %%
assert np.allclose(library("pair"), library("message_passing"))
tree = nx.balanced_tree(2, 3)
on_tree = {m: predict(tree, model, method=m, sources=7, steps=12).infected[::3]
           for m in ["exact", "message_passing", "pair", "quenched"]}
assert np.allclose(on_tree["exact"], on_tree["message_passing"])
pd.DataFrame(on_tree, index=pd.Index(range(0, 13, 3), name="step"))

# %% [markdown]
# ## The five against simulation
#
# The paper's Figs. 3 and 4 start from a node of least degree. The first network is a Barabási–Albert
# graph, BA($N$, $m$), grown by linking each new node to $m$ old ones chosen by degree. The others are
# a dense and a sparse real network.

# %%
FIVE = ["pair", "message_passing", "quenched", "spindle", "spindle_star"]


def ba(nodes, m):
    return sl.Network.from_networkx(nx.barabasi_albert_graph(nodes, m, seed=1))


examples = {"BA(1000, 2)": ba(1000, 2)}
examples |= lesson.load(["windsurfers", "ego_facebook"], otherwise=["les_miserables"])
for ax, (name, example) in zip(show.panels(len(examples), height=3.6), examples.items()):
    against_simulation(ax, example, quietest(example), FIVE, title=name, legend="BA" in name)

# %% [markdown]
# Every method runs ahead of the simulation for most of the outbreak. A source with few links often
# stalls for several steps, and then *everything* is late together. Each method treats that one shared
# delay as many independent ones, and the fastest of many is fast.
#
# ### Tables A1 to A3
#
# The paper's error (Eq. 32) is the gap between predicted and simulated fractions, averaged over time
# and then over 100 random sources, each simulated 100 times. It does not say when time stops. We stop
# when both curves are within 0.1% of their ends. The tables use $\beta = 1/3$. In each cell below,
# our error comes first and the printed one follows in brackets.

# %%
PRINTED = dict(zip(["mae_pa", "mae_dmp", "mae_qmf", "mae_sa", "mae_sa_star"], FIVE))


def errors(net, rng, sources=100, beta=1 / 3):
    table = sl.source_errors(net, sl.SI(beta), sources=sources, rng=rng)
    return {**table["error"], "margin": (table["high"] - table["error"]).max()}


def beside_printed(ours, name, keys):
    printed = sl.published.table(name).drop(columns="network", errors="ignore")
    printed = printed.rename(columns=PRINTED | {"catalog_name": "network"})
    ours = ours.set_index(keys)
    printed = printed.set_index(keys).loc[ours.index, FIVE]
    text = ours[FIVE].map("{:.3f}".format) + printed.map(" ({:.3f})".format)
    return text.assign(margin=ours["margin"].map("±{:.3f}".format)), ours[FIVE] - printed


# %%
def shape(net, rng):
    s = sl.spindle.vector(net)
    squares, pentagons = sl.structure.short_cycles(net)
    return {"distance": s @ np.arange(len(s)), "modularity": sl.structure.modularity(net, rng=rng),
            "clustering": sl.structure.average_clustering(net),
            "squares": squares, "pentagons": pentagons}


def on_ba(nodes, m, rng):
    return errors(ba(nodes, m), rng) | shape(ba(nodes, m), rng)


NODES = lesson.pick([1000], [1000, 1500, 2000, 2500, 3000])
a1 = lesson.sweep(on_ba, nodes=NODES, m=[2, 3, 4, 5])
table, gap = beside_printed(a1, "spindle_table_a1", ["nodes", "m"])
table

# %%
rivals = a1[["pair", "message_passing", "quenched"]]
gain = 1 - a1["spindle_star"].to_numpy()[:, None] / rivals
print(f"Largest gap from Table A1 at N = 1000: {gap.loc[1000].abs().max(axis=None):.4f}")
print(f"SA* improves on its three rivals by {gain.mean(axis=None):.1%} on average (printed: 38.6%)")
assert (a1["spindle_star"] < a1["quenched"]).all() and gain.mean(axis=None) > 0.25


# %% [markdown]
# The column `margin` is the widest 95% interval in its row, over sources. The paper's main claim
# holds: on BA networks the crudest method, SA\*, is the best. Our errors run a little above the
# printed ones, which an unstated end of time could easily cause.
#
# Table A2 uses Watts–Strogatz graphs: rings in which each node has $k$ neighbours, and a share of the
# edges is then rewired at random.

# %%
def on_ring(nodes, k, rewiring, rng):
    graph = sl.Network.from_networkx(nx.connected_watts_strogatz_graph(nodes, k, rewiring, seed=1))
    return errors(graph, rng, sources=SOURCES) | shape(graph, rng)


SOURCES = lesson.pick(20, 100)
a2 = lesson.sweep(on_ring, nodes=NODES, k=lesson.pick([4, 10], [4, 6, 8, 10]),
                  rewiring=lesson.pick([0.01, 0.1, 0.5, 0.9], [0.01, 0.05, 0.1, 0.5, 0.9]))
table, gap = beside_printed(a2, "spindle_table_a2", ["nodes", "k", "rewiring"])
assert np.allclose(a2["pair"], a2["message_passing"])
print("Mean gap from Table A2:", gap.mean().round(4).to_dict())
table.loc[1000]

# %% [markdown]
# Two things here are **not reproduced**. SA and SA\* come out clearly worse than printed in most
# rows, while their rivals stay close. And in the first row the paper has the pair approximation
# differ from message passing, which we saw it cannot. Table A3 has real networks.

# %%
names = sl.published.table("spindle_table_a3")["catalog_name"].dropna()
real = lesson.load(n for n in names if lesson.paper or n != "protein_vidal")
a3 = lesson.sweep(errors, real, sources=[lesson.pick(40, 100)])
table, gap = beside_printed(a3, "spindle_table_a3", ["network"])
print(f"Largest gap from Table A3: {gap.abs().max(axis=None):.4f}")
table


# %% [markdown]
# On real networks no method wins throughout, and the best two or three are often within the
# margin of each other.
#
# ### Why does the crudest method win?
#
# Recall the missing factor of 2. If SA\* wins by insight, counting the edges within a layer
# correctly should help it. We try, on BA(1000, 3).

# %%
def doubled(net, model, sources):
    cases = sa_star(net, sources[0], 200, within_weight=2)
    return sl.Curves.predicted("doubled", net.n_nodes - cases, cases, 0 * cases, cases)


def by_name(method):
    return lambda net, model, sources: predict(net, model, method=method, sources=sources)


variants = {"SA*": by_name("spindle_star"), "SA* with both ends counted": doubled,
            "message passing": by_name("message_passing"), "quenched": by_name("quenched")}
sl.spindle.errors(ba(1000, 3), model, variants, sources=40, rng=seed)


# %% [markdown]
# At $\beta = 1/3$ the correction makes SA\* the worst of all. Much of its lead is a lucky
# cancellation: halving the links within layers slows it down, and every method needs slowing down.
#
# ### What makes a network hard?
#
# We now draw the errors against the network's shape (the paper's Figs. 5 and 6). *Modularity*
# measures how cleanly a network splits into groups, and *clustering* how often two neighbours of a
# node are linked. BA graphs have almost no clustering, so for that we use Holme–Kim graphs, which
# grow in the same way but close triangles. The paper does not define its counts of short cycles; we
# count those with no chord.

# %%
def on_holme_kim(m, triangles, rng):
    graph = sl.Network.from_networkx(nx.powerlaw_cluster_graph(1000, m, triangles, seed=1))
    return errors(graph, rng) | shape(graph, rng)


def error_dots(ax, table, x, title):
    for method, marker in zip(FIVE[1:], "os^v"):  # pair would hide behind message passing
        show.theory(ax, table[x], table[method], method, linestyle="", marker=marker, markersize=5)
    ax.set(xlabel=x, ylabel="error", title=title, ylim=(0, None))


clustered = lesson.sweep(on_holme_kim, m=lesson.pick([3], [2, 3, 4]),
                         triangles=lesson.pick([0.1, 0.4, 0.7, 0.9], np.arange(1, 10) / 10))

# %%
axes = show.panels(10, columns=5, height=2.9)
for top, bottom, x in zip(axes, axes[5:], ["distance", "modularity", "clustering", "squares",
                                           "pentagons"]):
    error_dots(top, *((clustered, x, "Holme–Kim") if x == "clustering" else (a1, x, "BA")))
    error_dots(bottom, a2, x, "Watts–Strogatz")
show.legend_above(axes[0])
assert a2["distance"].corr(a2["spindle_star"], method="spearman") > 0.5


# %% [markdown]
# Errors grow with distance, modularity and clustering, and shrink where there are many squares and
# pentagons. Read these as symptoms, not causes: within each family they tend to move together, since
# adding or rewiring edges changes them all.
#
# Two experiments remain. The first is the paper's Fig. B1, on random graphs whose degrees follow a
# power law $k^{-\nu}$ that falls off faster than BA's ($\nu = 3$). The second is its Fig. 7, which
# varies $\beta$.

# %%
def on_power_law(exponent, rng):
    graph = sl.generators.power_law(1000, exponent, k_min=4, rng=rng).largest_component()
    return errors(graph, rng, sources=SOURCES)


steep = lesson.sweep(on_power_law, exponent=lesson.pick([3.2, 4, 5], [3.2, 3.5, 4, 4.5, 5]))
pair = {"BA(1000, 3)": ba(1000, 3),
        "Watts–Strogatz(1000, 6, 0.5)": nx.connected_watts_strogatz_graph(1000, 6, 0.5, seed=1)}
rates = lesson.sweep(errors, pair, beta=[0.1, 0.2, 1 / 3, 0.5, 0.8], sources=[SOURCES])
axes = show.panels(3)
error_dots(axes[0], steep, "exponent", "power-law degrees")
for ax, (name, rows) in zip(axes[1:], rates.groupby("network")):
    error_dots(ax, rows, "beta", name)
show.legend_above(axes[0])

# %% [markdown]
# Without large hubs, SA\* falls behind message passing, though it still beats the quenched mean
# field. The rivals improve as $\beta$ rises and the process becomes less random. The spindle methods
# do not, so on our BA network their lead is gone by $\beta = 0.5$, though the paper reports one at
# most values of $\beta$. The next section shows why.
#
# ## Where the spindle fails
#
# Look again at the third simplification. A node whose one neighbour is infected with chance $p$
# catches it with chance $\beta p$. SA says $1-(1-\beta)^p$, which is larger, and near $\beta = 1$ is
# far larger. That is why a high $\beta$ hurts it.
#
# A second flaw matters more on long thin networks. SA multiplies $1-p_i$ by $p_{i-1}$, as if the
# layers were independent. But on a path, $i$ can be infected only after $i-1$, so the chance that
# $i-1$ is infected and $i$ is not is $p_{i-1}-p_i$, which is smaller. The quenched mean field makes
# the same mistake, and it builds up from layer to layer.

# %%
hard = {"ring with few shortcuts": nx.connected_watts_strogatz_graph(1000, 4, 0.01, seed=1),
        "path of 60 nodes": nx.path_graph(60)}
for ax, (name, graph) in zip(show.panels(2), hard.items()):
    against_simulation(ax, graph, 0, ["message_passing", "quenched", "spindle_star"], title=name)

# %% [markdown]
# On the path, message passing is exact, while SA\* and the quenched mean field run at nearly twice
# the true speed. On the ring, whose triangles break its assumption too, all three are early.
#
# ## When is an approximation worth it?
#
# The paper's case for SA\* is that it is cheap. But so is simulation, when 512 runs share one
# machine word. Here is error against computing time on BA(3000, 3), measured against a simulation of
# 20,000 runs, and averaged over five sources.

# %%
big, rows = ba(3000, 3), []
jobs = {m: lambda v, m=m: predict(big, model, method=m, sources=v) for m in FIVE}
jobs |= {r: lambda v, r=r: sl.simulate(big, model, sources=v, runs=r, rng=seed + v + 1)
         for r in [16, 64, 256, 1024, 4096]}
for source in range(500, 3000, 500):
    truth = sl.simulate(big, model, sources=source, runs=20_000, rng=seed)
    for name, job in jobs.items():
        job(source)  # once untimed, in case it has to be compiled
        began = time.perf_counter()
        curves = job(source)
        rows.append((name, time.perf_counter() - began, sl.mean_absolute_error(curves, truth)))
cost = pd.DataFrame(rows, columns=["job", "seconds", "error"]).groupby("job", sort=False).mean()

# %%
ax = show.panels(log="xy", xlabel="computing time (ms)", ylabel="error", height=3.6)
for method, (seconds, error) in cost.iloc[:5].iterrows():
    show.theory(ax, 1000 * seconds, error, method, linestyle="", marker="o", markersize=8)
show.theory(ax, 1000 * cost["seconds"].iloc[5:], cost["error"].iloc[5:], "simulation", marker="s")
for runs, (seconds, error) in cost.iloc[5:].iterrows():
    ax.annotate(f"  {runs} runs", (1000 * seconds, error), fontsize=9)
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))
assert cost["error"].iloc[-1] < cost["error"].iloc[:5].min()

# %% [markdown]
# A few hundred runs take milliseconds and beat every theory, and their error keeps falling, which a
# theory's never does. Times depend on your machine. An approximation earns its place when you need a
# smooth function to optimise, know only the layers' counts, or want to see *why* a curve has its
# shape.
#
# ## Explore
#
# **Which source does SA\* get most wrong?** The slider `degree rank` runs from the node of least
# degree (0) to the greatest hub (1). Try the small-world ring too.

# %%
choices = {"BA": ba(500, 2), "karate": karate, "this lesson's network": net,
           "small world": sl.generators.small_world(sl.generators.lattice(300, 1, 4), 0.05, rng=1)}


def source_and_rate(network="BA", degree_rank=0.0, beta=0.35):
    chosen = choices[network]
    source = chosen.labels[np.argsort(chosen.degrees)[round(degree_rank * (chosen.n_nodes - 1))]]
    left, right = show.panels(2)
    widths = sl.spindle.vector(chosen, root=source)
    left.stairs(widths, np.arange(len(widths) + 1) - 0.5, fill=True)
    left.set(xlabel="layer", ylabel="fraction of nodes")
    against_simulation(right, chosen, source, FIVE[1:], sl.SI(beta))


show.explore(source_and_rate, network=list(choices), degree_rank=(0, 1, 0.05), beta=(0.1, 1, 0.05))


# %% [markdown]
# **How often does infection flow backward,** against SA's second assumption? Step through single
# outbreaks on the karate club. Ringed nodes caught it from a layer further out.

# %%
def one_outbreak(step=12, beta=0.3, run=2):
    cases = sl.outbreak(karate, sl.SI(beta), sources=16, steps=step, rng=run)
    layer = sl.spindle.layer_of(karate, 16)
    backward = [v for v, by in cases["by"].iloc[1:].items() if layer[by] > layer[v]]
    states = np.where(karate.labels.isin(cases.index), "infected", "susceptible")
    show.draw_layers(show.panels(height=3.8), karate, 16, ringed=backward,
                     colour=[show.COLOURS[state] for state in states],
                     title=f"step {step}: {len(cases)} infected (red), {len(backward)} of them backward")


show.explore(one_outbreak, step=(0, 20, 1), beta=(0.1, 1, 0.05), run=(0, 20, 1))

# %% [markdown]
# ## Exercises
#
# Each solution is folded in the cell below its question; click to open it.
#
# **1.** The centre of a star with 20 leaves is infected. Find the expected number of cases at step
# $t$, and show that SA\* gets it exactly. Which of its assumptions could have failed?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# None: there is one outer layer, and each of its nodes has one link, to a surely infected node.
t = np.arange(11)
guess = predict(nx.star_graph(20), model, method="spindle_star", sources=0, steps=10)
assert np.allclose(guess.infected, 1 + 20 * (1 - (1 - beta) ** t))


# %% [markdown]
# **2.** On the path `a–b–c` with source `a` and $\beta = 1/2$, at which step does the quenched mean
# field first get `b` wrong? Follow the echo.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# b can be infected at step 1 and c at step 2, so c's echo reaches b at step 3.
def risk_of_b(method, steps):
    path = nx.path_graph("abc")
    return predict(path, sl.SI(0.5), method=method, sources="a", steps=steps).risk["b"]


assert np.isclose(risk_of_b("quenched", 2), risk_of_b("exact", 2))
assert risk_of_b("quenched", 3) > risk_of_b("exact", 3)

# %% [markdown]
# **3.** Counting all distances in a large network is slow. Estimate the mean distance in BA(3000, 3)
# from 100 random roots, and compare it with the exact value.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
full, sampled = sl.spindle.vector(big), sl.spindle.vector(big, roots=100, rng=seed)
means = [float(s @ np.arange(len(s))) for s in (full, sampled)]
assert abs(means[1] / means[0] - 1) < 0.05
print(f"exact {means[0]:.3f}, from 100 roots {means[1]:.3f}")


# %% [markdown]
# **4.** We blamed the overshoot on one shared early delay. If so, it should fade when the outbreak
# starts from many sources. Test that for message passing on BA(3000, 3).

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def overshoot(sources):
    table = sl.compare(big, sl.SI(1 / 3), sources=sources, methods=["message_passing"], rng=seed)
    return table["error"].iloc[0]


one, many = overshoot([2999]), overshoot(list(range(2900, 3000)))
assert many < one / 3
print(f"error from 1 source {one:.4f}, from 100 sources {many:.4f}")

# %% [markdown]
# ## Summary
#
# - A source's spindle, with the edges between and within its layers, predicts an SI curve well on
#   networks with hubs and short distances, and badly on long, clustered ones.
# - Message passing and the pair approximation are one method for SI, and are exact on trees. The
#   quenched mean field adds an echo.
# - On networks with loops, all of them overshoot. SA\* does best on BA networks largely because it
#   undercounts links.
#
# Here everyone is infected in the end. Once nodes can recover, there is a new question:
# [will it take off?](02_threshold.ipynb)
#
# ## References
#
# - J. Mou, B. Dai, S. Tan, P. Holme, S. Lehmann, F. Liljeros and X. Lu (2024). The spindle
#   approximation of network epidemiological modeling. *New Journal of Physics* 26, 043027.
# - The networks' credits and licences are in `sl.datasets.catalog()`.
