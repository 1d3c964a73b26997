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
# # 2. Will it take off?
#
# Let infected nodes recover, and an outbreak may fizzle out after a few cases, or sweep
# through the network. Which it does turns sharply on the chance of transmission
# $\beta$. The turning point is the **epidemic threshold** $\beta_c$. Push $\beta$ below
# it, or raise it above $\beta$, and there is no epidemic.
#
# Wang and colleagues (2016) compared three formulas for the threshold on real networks.
# We derive all three, learn to measure the true threshold by simulation, and find out
# when to trust which.
#
# **You need** eigenvalues and eigenvectors, and the quenched and message-passing
# equations of [lesson 1](01_spindle.ipynb). **It runs** in about 30 seconds.

# %% tags=["parameters"]
network = "email_urv"  # a name from sl.datasets.catalog(), or the path of a file
gamma = 1.0  # the chance of recovery in one step, for this network's own figures
seed = 0
size = "quick"  # "paper" runs the paper's full grids
scheduler = ""  # for the grids: "" is threads, "local" or an address is Dask
store = ""  # a folder that keeps the grids' finished cells

# %%
import warnings
from typing import NamedTuple

import networkx as nx
import numpy as np
import pandas as pd
from scipy import stats

import spreadlib as sl
from spreadlib import display as show
from spreadlib.lesson import Lesson

sl.threshold.to_beta(1, gamma)  # refuses a gamma outside (0, 1]
lesson = Lesson(
    network,
    seed,
    size,
    scheduler,
    store,
    default="email_urv",
    otherwise="college_msg",
    stand_in=lambda: sl.generators.power_law(1000, 2.8, rng=0),
)
net = lesson.simple()
warnings.simplefilter("ignore", sl.threshold.NoClearPeak)  # our tables say so instead

# %% [markdown]
# Here is the answer in one figure. On the left, the mean outbreak is a tiny share of
# the $N$ nodes, and then starts to grow. On the right is a measure of how much
# outbreaks differ from each other. It peaks just where the growth starts, and we take
# that peak as the true threshold. The coloured lines are the three formulas.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the simulated threshold beside the three formulas.
THEORIES = ["mean_field", "quenched", "message_passing"]


def predictions(net, gamma=1.0):
    """The library's three formulas, without its own check against simulation."""
    formulas = {name: getattr(sl.threshold, name) for name in THEORIES}
    return {name: f(net, gamma=gamma, check=False) for name, f in formulas.items()}


def draw_threshold(axes, net, title, gamma=1.0):
    """Draw the mean outbreak and its relative variance against β."""
    found = sl.threshold.simulated(net, gamma=gamma, rng=seed)
    predicted = predictions(net, gamma)
    curve = found.curve.loc[: 2 * found.threshold]
    labels = {"size": "mean outbreak / N", "variance": "relative variance"}
    for ax, (column, label) in zip(axes, labels.items()):
        error = curve[f"{column}_se"]
        show.band(ax, curve.index, curve[column], error, linestyle="-", marker="")
        top = np.interp(found.threshold, curve.index, curve[column])
        ax.plot(found.threshold, top, "ko", zorder=5, label="its peak")
        for name, value in predicted.items():
            show.mark(ax, value if value <= 1 else np.nan, name)
        ax.set(xlabel="β", ylabel=label, title=show.plain(title), xlim=(0, None))
    if not axes[0].figure.legends:
        show.legend_above(axes[0])
    return found


own = draw_threshold(show.panels(2), net, net.name, gamma)
if lesson.on_default and gamma == 1:
    assert abs(own.threshold - 0.057) < 0.0015
own

# %% [markdown]
# ## Five nodes by hand
#
# The model is **SIR**: susceptible, infected, recovered. In each step an infected node
# tries each susceptible neighbour with chance $\beta$, and then recovers for good with
# chance $\gamma$. Until we say otherwise $\gamma = 1$, so each case gets one try at
# each neighbour. Our small network is a bow tie.

# %%
bow_tie = sl.Network.from_edges([tuple(pair) for pair in "ab am bm md me de".split()])
places = [(0, 1), (0, -1), (1, 0), (2, 1), (2, -1)]
show.draw_network(show.panels(height=2.2), bow_tie, positions=places);


# %% [markdown]
# Early in an outbreak, the mean number of new cases that each case causes is the
# **reproduction number** $R_0$. If $R_0 > 1$ each generation is larger than the last,
# and if $R_0 < 1$ they dwindle. Each edge that leads onward from a case transmits with
# chance $\beta$, so $R_0$ is $\beta$ times the number of ways onward. The threshold, at
# which $R_0 = 1$, is then
#
# $$
# \beta_c = \frac{1}{\text{ways onward}}. \tag{1}
# $$
#
# So how many ways onward does a case have? There are three ways to count. A **walk** is
# a sequence of steps along edges, which may visit a node many times.
#
# - **By degrees alone.** Infection arrives along an edge. Of the 12 ends of edges, 4
#   belong to `m`, which offers 3 other edges, and 8 belong to nodes that offer 1. The
#   mean is $(4\cdot 3 + 8\cdot 1)/12 = 5/3$.
# - **By all walks.** Suppose that the number of walks grows by a factor $\Lambda$ with
#   each step, with $x$ of them ending at `m` and $y$ at each other node. Then
#   $\Lambda x = 4y$ and $\Lambda y = x + y$, so $\Lambda = (1+\sqrt{17})/2 = 2.56$.
# - **By walks that never turn straight back.** Such a walk is forced round a triangle,
#   and on every third step it reaches `m` and has 3 choices. Their number grows by
#   $3^{1/3} = 1.44$ a step.
#
# That gives thresholds of 0.60, 0.39 and 0.69. Five nodes are too few for a real
# epidemic, but the same three counts work on any network.
#
# ## Three thresholds, by linearising
#
# Each count comes from a theory of spreading. At the very start almost everyone is
# susceptible and every chance of infection is small, so we may drop all products of two
# such chances. This is **linearising**. What is left always has the form
#
# $$
# x(t+1) = \beta\, M x(t), \tag{2}
# $$
#
# where the vector $x$ holds the new cases, and the matrix $M$ has no negative entries.
#
# When does $x$ grow? Write $x(0)$ as a sum of eigenvectors of $M$. After $t$ steps, the
# part with eigenvalue $\lambda$ has been multiplied by $(\beta\lambda)^t$, so in the
# long run only the largest eigenvalue counts. The **Perron–Frobenius theorem** tells us
# about it. If $M$ has no negative entries, and any entry of $x$ can affect any other in
# enough steps, then $M$ has a real positive eigenvalue $\Lambda$ that no other exceeds
# in size. Its eigenvector is the only one with all entries positive, and every outbreak
# has some part along it. So outbreaks grow exactly when $\beta\Lambda > 1$, and
# $\Lambda$ is the number of ways onward.
#
# Two cautions. An entry that is a dead end, and affects nothing further, breaks the
# theorem's condition; but leaving it out does not change $\Lambda$. And other
# eigenvalues may tie with $\Lambda$ in size. Then $x$ also swings to and fro, but grows
# at the same mean rate.
#
# ### Mean field
#
# Suppose that we know only the degrees, and that edges are otherwise wired at random.
# Let $P(k)$ be the share of nodes with degree $k$, and $\langle\cdot\rangle$ a mean
# over nodes. A node of degree $k$ owns $k$ ends of edges, so a random edge leads to
# such a node with chance $kP(k)/\langle k\rangle$. Your neighbours are better connected
# than an average node.
#
# Follow a random edge to a node, and let $u$ be the chance that this node is infected
# now, by way of one of its $k-1$ other edges. Each of those transmits with chance
# $\beta u$, so
#
# $$
# u(t+1) = \sum_k \frac{kP(k)}{\langle k\rangle}\left[1-(1-\beta u)^{k-1}\right].
# $$
#
# For small $u$ the bracket is $(k-1)\beta u$. The sum is then
# $\beta u\,(\langle k^2\rangle-\langle k\rangle)/\langle k\rangle$, which is equation
# (2) with a single number for $M$. So
#
# $$
# \beta_c = \frac{\langle k\rangle}{\langle k^2\rangle-\langle k\rangle}. \tag{3}
# $$
#
# Hubs make $\langle k^2\rangle$ large, and so the threshold low.

# %%
def mean_field(graph):
    """Equation (3): the threshold from the degrees alone."""
    k = np.array([degree for _, degree in graph.degree])
    return k.mean() / (k**2 - k).mean()


bow_graph = bow_tie.to_networkx()
print(f"mean-field threshold: {mean_field(bow_graph):.3f}")


# %% [markdown]
# ### Quenched mean field
#
# The **adjacency matrix** $A$ has $A_{ij} = 1$ if nodes $i$ and $j$ are linked, and 0
# if not. Let $x_i$ be the chance that node $i$ is infected now. As in lesson 1 we treat
# nodes as independent, and at the start $i$ is almost surely susceptible, so
#
# $$
# x_i(t+1) = 1-\prod_j (1-\beta A_{ij}x_j) \approx \beta \sum_j A_{ij} x_j.
# $$
#
# This is equation (2) with $M = A$. If $\Lambda_A$ is the largest eigenvalue of $A$,
#
# $$
# \beta_c = 1/\Lambda_A. \tag{4}
# $$

# %%
def largest_eigenvalue(matrix):
    """The eigenvalue that Perron and Frobenius promise."""
    return np.linalg.eigvals(matrix).real.max()


A = nx.to_pandas_adjacency(bow_graph, dtype=int)
print(f"quenched threshold: {1 / largest_eigenvalue(A):.3f}")
A


# %% [markdown]
# The entries of $A^t$ count the walks of $t$ steps, including those that step straight
# back to the node that they came from. But that node has already had the infection.
# This is lesson 1's echo, and it makes the threshold too low.
#
# ### Message passing
#
# Lesson 1 removed the echo with three messages on each direction of each edge:
# $\theta_{j\to i}$, that $j$ has not transmitted to $i$; $\phi_{j\to i}$, that it has
# not but is infected; and $s_{j\to i}$, that $j$ is susceptible if $i$ is left out.
# With $\gamma = 1$, an infected node that fails is gone by the next step. So $\phi$
# holds only those who have *just* been infected, which is the fall in $s$. Since $s$ is
# a product of $\theta$'s, and each $\theta$ falls by $\beta\phi$,
#
# $$
# \phi_{j\to i}(t+1) = \prod_{l}\theta_{l\to j} - \prod_{l}\left(\theta_{l\to j}-\beta\,\phi_{l\to j}\right),
# $$
#
# where $l$ runs over the neighbours of $j$ other than $i$. At the start every $\theta$
# is nearly 1 and every $\phi$ is small, which leaves
#
# $$
# \phi_{j\to i}(t+1) \approx \beta \sum_{l \text{ next to } j,\; l\neq i} \phi_{l\to j}. \tag{5}
# $$
#
# This is equation (2) again, but the vector has an entry for each **arc**, an edge with
# a direction. Its matrix is the **non-backtracking matrix** $B$. The entry in row
# $j\to i$ and column $l\to h$ is 1 if $h = j$ and $l \ne i$, and otherwise 0. In words,
# it is 1 if a walk can take the row's arc straight after the column's, without turning
# back. If $\Lambda_B$ is its largest eigenvalue,
#
# $$
# \beta_c = 1/\Lambda_B. \tag{6}
# $$

# %%
class Arc(NamedTuple):
    """One direction of an edge."""

    start: str
    end: str


def continues(arc, previous):
    """Whether a walk may take `arc` after `previous` without turning back."""
    return arc.start == previous.end and arc.end != previous.start


def non_backtracking(graph):
    """The matrix B, with a labelled row and column for each arc."""
    arcs = [Arc(*pair) for pair in graph.to_directed().edges]
    names = [f"{arc.start}→{arc.end}" for arc in arcs]
    rows = [[continues(arc, previous) for previous in arcs] for arc in arcs]
    return pd.DataFrame(rows, index=names, columns=names).astype(int)


B = non_backtracking(bow_graph)
print(f"message-passing threshold: {1 / largest_eigenvalue(B):.3f}")
B


# %% [markdown]
# Read the column `a→m`. It has a 1 in the rows `m→b`, `m→d` and `m→e`, the three
# choices that we counted, and none in `m→a`.
#
# ### A smaller matrix with the same eigenvalue
#
# A network of a million edges has a matrix $B$ with two million rows. We can shrink it
# to an equation on nodes. Let $v$ be an eigenvector of $B$ with eigenvalue $\Lambda$,
# and add up what flows into each node: $c_j = \sum_l v_{l\to j}$. Lesson 3 will call
# $c_j$ the node's *centrality*. The sum in equation (5) is all that flows into $j$,
# less what comes from $i$. So for the two directions of one edge,
#
# $$
# \Lambda\, v_{j\to i} = c_j - v_{i\to j}, \qquad
# \Lambda\, v_{i\to j} = c_i - v_{j\to i}.
# $$
#
# Multiply the first by $\Lambda$, and use the second to get rid of $v_{i\to j}$:
#
# $$
# (\Lambda^2-1)\,v_{j\to i} = \Lambda c_j - c_i.
# $$
#
# Now sum over the $k_i$ neighbours $j$ of node $i$. On the left, the arcs into $i$ add
# up to $c_i$. On the right, the $c_j$ add up to entry $i$ of $Ac$:
#
# $$
# (\Lambda^2-1)\,c_i = \Lambda\,(Ac)_i - k_i\,c_i.
# $$
#
# Let $K$ be the diagonal matrix of degrees, and divide by $\Lambda$. Then
# $\Lambda c = Ac + (I-K)\,c/\Lambda$. Stack $c$ on top of $c/\Lambda$, and that is an
# ordinary eigenvalue problem with only $2N$ rows:
#
# $$
# \begin{pmatrix} A & I-K \\ I & 0\end{pmatrix}
# \begin{pmatrix} c \\ c/\Lambda\end{pmatrix}
# = \Lambda\begin{pmatrix} c \\ c/\Lambda\end{pmatrix}. \tag{7}
# $$
#
# This matrix always has the eigenvalue 1 as well, from the factor $\Lambda^2-1$. That
# does no harm if the network has a **loop**, a route that comes back to its start
# without using an edge twice, since then $\Lambda_B \ge 1$. On a tree it hides the true
# $\Lambda_B = 0$.

# %%
def reduced(graph):
    """The matrix of equation (7)."""
    A = nx.to_numpy_array(graph, weight=None)
    identity = np.eye(len(A))
    K = np.diag(A.sum(axis=1))
    return np.block([[A, identity - K], [identity, np.zeros_like(A)]])


assert np.isclose(largest_eigenvalue(reduced(bow_graph)), largest_eigenvalue(B))
three_ways = pd.DataFrame(index=THEORIES)
three_ways["by hand"] = [3 / 5, 2 / (1 + 17**0.5), 3 ** (-1 / 3)]
three_ways["our functions"] = [
    mean_field(bow_graph),
    1 / largest_eigenvalue(A),
    1 / largest_eigenvalue(reduced(bow_graph)),
]
three_ways["library"] = predictions(bow_tie)
assert np.allclose(three_ways.std(axis=1), 0)
show.named(three_ways)


# %% [markdown]
# ### Slower recovery
#
# With $\gamma < 1$ a case gets several tries. In each step an edge transmits with
# chance $\beta$. The contest goes on to another step if it fails and the case does not
# recover, which has chance $(1-\beta)(1-\gamma)$. Summing that geometric series, the
# edge transmits at some time with chance
#
# $$
# T = \frac{\beta}{1-(1-\beta)(1-\gamma)}, \tag{8}
# $$
#
# its **transmissibility**. Now count generations of cases in place of steps. Each edge
# passes the infection on with chance $T$, so all three formulas give a threshold $T_c$
# for $T$. Solving for $\beta$ gives $\beta_c = \gamma T_c/(1-(1-\gamma)T_c)$, which is
# `sl.threshold.to_beta(T_c, gamma)`.
#
# ## Measuring the true threshold
#
# To judge the formulas we must simulate. The plain way keeps two lists: the nodes that
# are infectious now, and those that they infect in this step.

# %%
def outbreak_size(graph, beta, gamma, rng):
    """How many nodes one SIR outbreak infects, from a random source."""
    nodes = list(graph)
    infectious = [nodes[rng.integers(len(nodes))]]
    ever = set(infectious)
    while infectious:
        new = []
        for node in infectious:
            for neighbour in graph[node]:
                if neighbour not in ever and rng.random() < beta:
                    ever.add(neighbour)
                    new.append(neighbour)
        still_ill = [node for node in infectious if rng.random() >= gamma]
        infectious = still_ill + new
    return len(ever)


rng = np.random.default_rng(seed)
sizes = pd.Series([outbreak_size(bow_graph, 0.4, 0.5, rng) for _ in range(4000)])
fast = sl.simulate(bow_tie, sl.SIR(0.4, 0.5), runs=100_000, rng=seed).final_sizes
assert abs(sizes.mean() - fast.mean()) < 4.5 * sizes.sem()
print(
    f"mean size: ours {sizes.mean():.2f} ± {sizes.sem():.2f}, library {fast.mean():.2f}"
)


# %% [markdown]
# A finite network has no perfectly sharp threshold, so we need a rule. Let $r$ be the
# fraction of the nodes that an outbreak infects, and from here let
# $\langle\cdot\rangle$ average over outbreaks. The **relative variance** is
#
# $$
# \chi = \frac{\langle r^2\rangle-\langle r\rangle^2}{\langle r\rangle^2}. \tag{9}
# $$
#
# Well below the threshold all outbreaks are small. Well above it, large ones are common
# and all of about one size. In between, a rare large one dwarfs the mean. So $\chi$
# peaks there, and we call its peak the threshold. Finding it takes thousands of
# outbreaks at each of many values of $\beta$, unless we use two tricks.
#
# ### One sample for every source
#
# With $\gamma = 1$, each edge is tried at most once, in one direction: after that, one
# of its ends has recovered. So we may toss its coin *in advance*, and call it **open**
# with chance $\beta$. The outbreak is then exactly the source's **cluster**, the nodes
# that it can reach by open edges. Opening edges at random is called **bond
# percolation**.
#
# One set of tosses serves every source. A random source falls in a given cluster of $s$
# nodes with chance $s/N$, and then $r = s/N$. Summing over the clusters,
#
# $$
# \langle r\rangle = \sum s^2/N^2, \qquad \langle r^2\rangle = \sum s^3/N^3. \tag{10}
# $$
#
# ### One sweep for every β
#
# Newman and Ziff (2000) added the second trick. Start with every edge closed, and open
# them one by one in random order. Each either joins two clusters or does nothing, so
# the sums are easy to keep up to date. One such **sweep** passes through every number
# of open edges, from none to all.

# %%
def sweep_edges(graph, rng):
    """Open the edges in random order, and list the clusters' sizes after each."""
    cluster_of = {node: frozenset([node]) for node in graph}
    edges = list(graph.edges)
    history = [("", [1] * len(graph))]
    for index in rng.permutation(len(edges)):
        u, v = edges[index]
        joined = cluster_of[u] | cluster_of[v]
        for node in joined:
            cluster_of[node] = joined
        sizes = sorted(len(cluster) for cluster in set(cluster_of.values()))
        history.append((f"{u}–{v}", sizes))
    return history


one_sweep = pd.DataFrame(sweep_edges(bow_graph, rng), columns=["opened", "clusters"])
one_sweep["sum of s²"] = [sum(s**2 for s in sizes) for sizes in one_sweep["clusters"]]
one_sweep.rename_axis("open edges")


# %% [markdown]
# We want results for a given $\beta$, not a given number of open edges. If each of $E$
# edges is open with chance $\beta$, the number $m$ that are open is binomial, and given
# $m$, every choice of $m$ edges is equally likely. That is just what the sweep had
# after $m$ steps. So we average many sweeps, and weight row $m$ by its binomial chance.

# %%
def moments_by_open_edges(graph, sweeps, rng):
    """Equation (10) for each number of open edges, averaged over the sweeps."""
    totals = np.zeros((graph.number_of_edges() + 1, 2))
    for _ in range(sweeps):
        for m, (_, sizes) in enumerate(sweep_edges(graph, rng)):
            shares = np.array(sizes) / len(graph)
            totals[m] += (shares**2).sum(), (shares**3).sum()
    return totals / sweeps


def at_beta(moments, beta):
    """The mean outbreak, as a share of the nodes, and its relative variance."""
    edges = len(moments) - 1
    weights = stats.binom.pmf(np.arange(edges + 1), edges, beta)
    mean, mean_square = weights @ moments
    return mean, mean_square / mean**2 - 1


karate = sl.datasets.load("karate")
swept = {
    "bow tie": moments_by_open_edges(bow_graph, 2000, rng),
    "karate club": moments_by_open_edges(karate.to_networkx(), 400, rng),
}

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the curves from the sweeps over real epidemics.
betas = np.linspace(0.01, 1, 100)
axes = show.panels(2, xlabel="β", ylabel="relative variance")
for ax, graph, (name, moments) in zip(axes, [bow_tie, karate], swept.items()):
    ax.plot(betas, [at_beta(moments, b)[1] for b in betas], label="from the sweeps")
    for b in betas[4::10]:
        final = sl.simulate(graph, sl.SIR(b, 1), runs=20_000, rng=seed).final_sizes
        assert abs(at_beta(moments, b)[0] - final.mean() / graph.n_nodes) < 0.02
        (dot,) = ax.plot(b, final.var() / final.mean() ** 2, "ko")
    ax.set_title(name)
dot.set_label("from SIR outbreaks")
ax.legend();

# %% [markdown]
# One batch of sweeps gives a whole smooth curve, and real epidemics (the dots) lie on
# it. The bow tie has only a low, broad hump. The karate club, with 34 nodes, already
# has a clear peak, and it sharpens as networks grow.
#
# With $\gamma < 1$ the shortcut fails: a node that stays ill for long opens *all* its
# edges more often, so they are not independent. `sl.threshold.simulated` then runs real
# outbreaks.
#
# ## Which formula is right?
#
# ### On random wiring, and on a map
#
# We use $\gamma = 1$ throughout. The first network is wired at random, with degrees
# that follow the power law $P(k) \propto k^{-3.5}$. The second is laid out in the
# plane: Europe's main roads. If those are not at hand, Minnesota's roads or a square
# grid stand in.
#
# As in lesson 1, `lesson.pick` chooses between a quick and a full setting, and
# `lesson.sweep` runs a function over a grid of settings or networks, giving it a seeded
# `rng`.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the threshold of a random network and of a flat one.
N = lesson.pick(2000, 8000)
roads = lesson.load(["euroroad"], otherwise=["minnesota"])
flat = roads or {"square grid": sl.generators.lattice(32)}
axes = show.panels(4, columns=2, height=2.9)
draw_threshold(axes[:2], sl.generators.power_law(N, 3.5, rng=seed), "power law")
for name, graph in flat.items():
    peak = draw_threshold(axes[2:], graph, name).threshold
    misses = (pd.Series(predictions(graph)) - peak).abs()
    assert name != "euroroad" or misses.idxmin() == "mean_field"


# %% [markdown]
# On the random network, the mean field and message passing both land close to the peak,
# and the echo puts the quenched formula too low. In the plane both eigenvalues are far
# too low. The mean field comes close on Europe's roads, but is too low on Minnesota's
# and on a grid. In the plane, walks keep running into places that the outbreak has
# already been, which none of the counts allows for.
#
# ### When hubs link to hubs
#
# **Assortativity** is the correlation between the degrees at the two ends of an edge.
# It is positive if hubs tend to link to hubs, and negative if they link to small nodes.
# We can tune it by swapping the ends of pairs of edges. That keeps every degree, so the
# mean field cannot see it.

# %%
def correlated(exponent, target, rng):
    """The thresholds of a power-law network, rewired toward an assortativity."""
    base = sl.generators.power_law(N, exponent, rng=seed)
    graph = sl.generators.rewire_assortativity(base, target, sweeps=50, rng=rng)
    found = sl.threshold.simulated(graph, rng=rng, precision=0.02)
    low, high = found.interval
    row = predictions(graph)
    row["assortativity"] = sl.structure.assortativity(graph)
    row["simulated"] = found.threshold
    row["stderr"] = (high - low) / 4
    return row


targets = np.linspace(-0.3, 0.6, lesson.pick(7, 19)).round(2)
tuned = lesson.sweep(correlated, exponent=[2.1, 3.5], target=targets)

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the thresholds against assortativity.
axes = show.panels(2, xlabel="assortativity", ylabel="threshold")
for ax, (exponent, rows) in zip(axes, tuned.groupby("exponent")):
    show.band(ax, rows["assortativity"], rows["simulated"], rows["stderr"])
    for name in THEORIES:
        show.theory(ax, rows["assortativity"], rows[name], name)
    ax.set(title=f"exponent {exponent}", ylim=(0, None))
show.legend_above(axes[0])
miss = (tuned[THEORIES].div(tuned["simulated"], axis=0) - 1).abs().mean()
assert miss.idxmin() == "message_passing"
show.named(miss.to_frame("mean relative error").T).round(2)


# %% [markdown]
# When hubs link to hubs they form a core that catches fire early, and the threshold
# falls. Message passing follows this best.
#
# ### On real networks
#
# The paper lists 56 real networks. The quick run takes those that have under 30,000
# edges and are at hand: 15 when this page was made. (Without any, some generated
# networks stand in, with the real ones that come inside Python packages.) For each,
# `sl.threshold.describe` gives the formulas, and we simulate the truth. The `margin` is
# half of its 95% interval, and `clear` says whether the relative variance has a proper
# peak.

# %%
def true_threshold(net, rng):
    """The simulated threshold, and how well it is placed."""
    found = sl.threshold.simulated(net, rng=rng)
    low, high = found.interval
    return {
        "simulated": found.threshold,
        "margin": (high - low) / 2,
        "clear": found.clear,
    }


printed = sl.published.table("threshold_table_1").dropna(subset="catalog_name")
printed = printed.set_index("catalog_name").drop(columns=["category", "network"])
small_enough = printed.index[printed["edges"] < lesson.pick(30_000, np.inf)]
real = lesson.load(small_enough)
if not real:
    skewed = sl.generators.power_law(2000, 2.5, k_min=2, rng=0)
    real = {
        "random": sl.generators.erdos_renyi(2000, 4, rng=0),
        "power law": skewed,
        "hubs together": sl.generators.rewire_assortativity(skewed, 0.2, rng=0),
        "grown": sl.generators.preferential_attachment(2000, 4, rng=0),
        "rewired grid": sl.generators.small_world(
            sl.generators.lattice(40), 0.1, rng=0
        ),
    }
    real |= lesson.load([], otherwise=["les_miserables", "college_msg", "minnesota"])

described = lesson.sweep(sl.threshold.describe, real).set_index("network")
FORMULAS = ["threshold_mfl", "threshold_qmf", "threshold_dmp"]  # the paper's names
result = lesson.sweep(true_threshold, real).set_index("network")
result[THEORIES] = described[FORMULAS]
ratio = result[THEORIES].div(result["simulated"], axis=0)
result["nearest"] = (ratio - 1).abs().idxmin(axis=1)
show.named(result)

# %% [markdown]
# No formula wins everywhere. The next table sums up each formula's ratio to the
# simulated threshold.

# %%
verdict = ratio.agg(["min", "median", "max"]).T.add_suffix(" ratio")
verdict["times nearest"] = result["nearest"].value_counts()
show.named(verdict.fillna(0)).round(2)

# %% [markdown]
# The quenched threshold is always below that of message passing, since $B$ counts only
# some of the walks that $A$ does. On large networks, message passing is in turn seldom
# more than a few percent above the truth: it counts walks that come back by a loop, and
# those only waste transmissions. The mean field errs in both directions, sometimes
# wildly.
#
# On very small or nearly loopless networks the peak itself can mislead. The real
# network `ego_facebook`, for one, is a few huge stars. Its peak marks the point at
# which one star's leaves are often caught, and not a growth that sustains itself, so
# there message passing lies well above it.
#
# ### Why do the eigenvalues mislead?
#
# An eigenvalue says that *somewhere* the infection can grow. Its eigenvector says
# where. If that is one hub or one tight group, the growth stays there, and the
# threshold for a real epidemic is far higher. Such an eigenvector is **localised**. We
# measure that by its **inverse participation ratio**,
#
# $$
# \text{IPR} = \frac{\sum_i v_i^4}{\left(\sum_i v_i^2\right)^2}. \tag{11}
# $$
#
# If $n$ entries are equal and the rest are zero, this is $1/n$. So for $A$, $N$ times
# the IPR is 1 if all nodes share alike, and large if only a few do. For message
# passing, $v$ is the whole vector of equation (7), as in the paper. Its $2N$ entries
# include a smaller copy of $c$, which lowers the least value from 1 to between $1/2$
# and 1. That hardly shows on this scale.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw each formula's ratio to the truth against its localisation.
axes = show.panels(2, log="x", xlabel="N × IPR", sharey=True, ylim=(0, 1.9))
columns = {"quenched": "ipr_adjacency", "message_passing": "ipr_nonbacktracking"}
for ax, (name, column) in zip(axes, columns.items()):
    localised = described["nodes"] * described[column]
    show.dots(ax, localised, ratio[name], name, markersize=7)
    ax.axhline(1, color="k", lw=0.8)
    for odd in ratio.index.intersection(["pgp", "ego_facebook"]):
        place = (localised[odd], ratio[name][odd])
        offset = {"xytext": (0, -13), "textcoords": "offset points"}
        ax.annotate(odd, place, fontsize=9, ha="center", **offset)
    ax.margins(x=0.15)
    rank = localised.corr(ratio[name], method="spearman")
    assert len(real) < 10 or rank < 0
    ax.set_title(f"{show.NAMES[name]}: rank correlation {rank:.2f}")
axes[0].set_ylabel("predicted / simulated threshold");

# %% [markdown]
# On the real networks, the more localised the eigenvector, the further its formula
# tends to fall below the truth. This suggests a rule that needs no simulation. The mean
# field cannot see cliques and cores, so if it lies well *above* message passing, the
# eigenvector has probably got stuck in one.
#
# > **Rule of thumb.** Take the larger of the mean-field and message-passing thresholds.

# %%
ratio["larger of two"] = ratio[["mean_field", "message_passing"]].max(axis=1)
scores = (ratio - 1).abs().agg(["mean", "median", "max"]).T
if len(real) >= 10:
    assert scores["mean"].idxmin() == "larger of two"
    assert (ratio["message_passing"].drop("ego_facebook", errors="ignore") < 1.05).all()
show.named(scores.add_suffix(" relative error")).round(2)

# %% [markdown]
# On the real networks the rule has the least mean error. In the full run, on 25 of
# them, that is 15%, against 21% for message passing alone. But we chose the rule by
# looking at these same networks, so expect it to do a little worse on yours. On
# randomly wired networks it gains nothing. And where hubs link strongly to hubs it
# picks the wrong one, as the figure on assortativity shows: such a core really does
# start an epidemic. Where the answer matters, simulate, which takes seconds.
#
# ## Where all three fail
#
# A **clique** is a set of nodes that are all linked to each other. Hang one of 12 nodes
# on a large square grid. The clique sets both eigenvalues, though growth inside it must
# stop at 12 cases. The mean field barely notices the clique, but does not notice the
# grid's short loops either.

# %%
grid = sl.generators.lattice(70).to_networkx()
grid.add_edges_from(nx.complete_graph(range(5000, 5012)).edges)
grid.add_edge(0, 5000)
found = draw_threshold(show.panels(2), grid, "a grid with one clique")
assert found.threshold > 1.25 * max(predictions(grid).values())

# %% [markdown]
# An infinite grid's threshold is known to be exactly 1/2. On this one the peak comes a
# little earlier, but all three formulas are far below it. The library's formulas make a
# rough simulation of their own, and warn you when they are off by more than half:

# %%
with sl.doubts() as warnings_given:
    sl.threshold.message_passing(grid)
print(*warnings_given)


# %% [markdown]
# ## Explore
#
# In JupyterLab these figures have sliders. **At what $\beta$ do outbreaks split into
# two kinds?** This is the lesson's own network. Watch for a second hump of large
# outbreaks, and see whether small ones ever disappear.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: outbreak sizes on either side of the threshold.
def crossing(times_threshold=1.5):
    """Draw the sizes of 1000 outbreaks, and their mean course."""
    beta = min(times_threshold * own.threshold, 1)
    curves = sl.simulate(net, sl.SIR(beta, gamma), runs=1000, rng=seed)
    left, right = show.panels(2)
    left.stairs(*np.histogram(curves.final_sizes, 40, (0, net.n_nodes)), fill=True)
    left.set(
        xlabel="outbreak size", ylabel="runs", title=f"β = {beta:.3f}", ylim=(0.5, 1500)
    )
    show.log_axes(left, "y")
    show.band(
        right, curves.t, curves.infected, curves.infected_se, "infected", linestyle="-"
    )
    right.set(xlabel="step $t$", ylabel="mean number infected", ylim=(0, None))


show.explore(crossing, times_threshold=(0.2, 3, 0.1))


# %% [markdown]
# <details><summary>Answer</summary>
#
# At the threshold the sizes have one long tail. By about one and a half times it, a
# second hump has broken away, and it moves right as $\beta$ grows. The small outbreaks
# do not disappear: even at three times the threshold, many sources recover before the
# infection gets going. Above the threshold an epidemic is *possible*, not certain, and
# the mean size describes hardly any single outbreak.
#
# The mean number infected may dip in the first step, even above the threshold. The
# source is a random node, and has fewer links than the nodes that an outbreak finds.
#
# </details>

# %% [markdown]
# **Which formula ignores assortativity, and when does that hurt most?** This network
# has 600 nodes, with power-law degrees. The degrees limit how far the assortativity can
# go, so the title gives the value reached.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: the degrees' exponent, and assortativity.
def structure(exponent=2.5, assortativity=0.0):
    """Draw the relative variance of one rewired network, with the three formulas."""
    base = sl.generators.power_law(600, exponent, rng=seed)
    graph = sl.generators.rewire_assortativity(base, assortativity, sweeps=30, rng=seed)
    curve = sl.threshold.simulated(graph, rng=seed, runs=192).curve
    title = f"assortativity reached: {sl.structure.assortativity(graph):.2f}"
    ax = show.panels(xlabel="β", ylabel="relative variance", xlim=(0, 0.6), title=title)
    show.band(
        ax,
        curve.index,
        curve["variance"],
        curve["variance_se"],
        linestyle="-",
        marker="",
    )
    for name, value in predictions(graph).items():
        show.mark(ax, value, name)
    ax.legend(loc="upper right")


show.explore(structure, exponent=(2.1, 4.5, 0.1), assortativity=(-0.4, 0.6, 0.05))

# %% [markdown]
# <details><summary>Answer</summary>
#
# The mean field: its line stays still when you move the second slider, since no degree
# changes. It hurts most at strong positive assortativity. The hubs then form a core,
# and the peak moves left with the two eigenvalues, leaving the mean field behind. Near
# zero assortativity the network is what the mean field assumes, and it almost coincides
# with message passing.
#
# </details>

# %% [markdown]
# ## Exercises
#
# **1.** Every node of a network has degree $k$. Find all three thresholds. Which is the
# odd one out, and why? Test them on `nx.random_regular_graph(5, 2000)` with
# `sl.threshold.simulated`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# A walk has $k$ ways onward, or $k-1$ if it may not turn back. So the quenched
# threshold is $1/k$, and the other two are $1/(k-1)$. The quenched count is the one
# with the echo. Simulation is near $1/4$, and not $1/5$.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
regular = nx.random_regular_graph(5, 2000, seed=seed)
answers = predictions(regular)
assert np.allclose(list(answers.values()), [1 / 4, 1 / 5, 1 / 4])
answers["simulation"] = sl.threshold.simulated(regular, rng=seed).threshold
show.named(pd.DataFrame(answers, index=["threshold"]))

# %% [markdown]
# **2.** A star has one centre and 100 leaves. What does each formula say? Can a chain
# of infections on it ever be more than two links long?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The degrees add up to 200 and their squares to 10,100, so the mean field gives
# $200/9900 = 2/99$. Walks bounce between centre and leaves, multiplying by 100 every
# two steps, so $\Lambda_A = 10$. But no chain of infections is longer than leaf,
# centre, leaf. Every walk that cannot turn back comes to an end, so $\Lambda_B = 0$,
# and message passing rightly finds that no $\beta$ gives lasting growth. A star is a
# tree, so use `non_backtracking` here, and not `reduced`.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
star = predictions(nx.star_graph(100))
assert np.allclose(list(star.values()), [2 / 99, 1 / 10, np.inf])
show.named(pd.DataFrame(star, index=["threshold"]))


# %% [markdown]
# **3.** Find $\Lambda_B$ without building any matrix. Give every arc the value 1, apply
# the sum in equation (5) over and over, and see by what factor the total grows in a
# step. Write that function, and try it on `karate.to_networkx()` against
# `1 / sl.threshold.message_passing(karate)`. What goes wrong on the bow tie?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# This is *power iteration*: by Perron–Frobenius, the part along the leading eigenvector
# takes over. On the karate club the factor settles in a few dozen steps. On the bow tie
# it cycles for ever, because every loop there has a length divisible by 3, and two
# complex eigenvalues are as large in size as $\Lambda_B$. The product of three
# successive factors is still $3 = \Lambda_B^3$.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def growth_factors(graph, steps):
    """By what factor the number of non-backtracking walks grows in each step."""
    walks = dict.fromkeys(graph.to_directed().edges, 1.0)
    factors = []
    for _ in range(steps):
        longer = {}
        for j, i in walks:
            longer[j, i] = sum(walks[other, j] for other in graph[j] if other != i)
        factors.append(sum(longer.values()) / sum(walks.values()))
        walks = longer
    return np.array(factors)


on_club = growth_factors(karate.to_networkx(), 60)
assert np.isclose(on_club[-1], 1 / sl.threshold.message_passing(karate))
print("karate club:", on_club[-3:].round(4))
print("bow tie:", growth_factors(bow_graph, 60)[-6:].round(4))

# %% [markdown]
# **4.** Convert the karate club's simulated threshold from $\gamma = 1$ to
# $\gamma = 0.2$ with `sl.threshold.to_beta`. Then simulate with `gamma=0.2`. Should the
# two agree exactly? The effect is small, so pass `runs=640_000` to the second, and look
# at its `interval`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Not exactly. Equation (8) gets each single edge right, but one node's edges are now
# correlated: a case that recovers at once infects almost nobody. That makes early
# extinction likelier, and moves the peak up by a few percent, which is well outside the
# interval.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
one_try = sl.threshold.simulated(karate, rng=seed, precision=0.003)
converted = sl.threshold.to_beta(one_try.threshold, 0.2)
direct = sl.threshold.simulated(karate, gamma=0.2, rng=seed, runs=640_000)
low, high = direct.interval
assert converted < low
print(f"converted {converted:.4f}; simulated {low:.4f} to {high:.4f}")


# %% [markdown]
# **5.** Immunise five members of the karate club, which removes them from the network:
# `karate.without(nodes)`. How far does the message-passing threshold rise if they are
# the five of highest degree? And if they are chosen at random?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Hubs carry most of the walks, so removing five of them more than triples the
# threshold. Five random members are mostly small nodes, and typically raise it by about
# a sixth.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def threshold_without(nodes):
    """The karate club's message-passing threshold, once these nodes are gone."""
    return predictions(karate.without(nodes))["message_passing"]


before = threshold_without([])
hubs = sl.influence.degree(karate).nlargest(5).index
at_random = [threshold_without(rng.choice(34, 5, replace=False)) for _ in range(50)]
assert threshold_without(hubs) > 3 * before
print(f"with nobody immune: {before:.2f}")
print(f"five hubs: {threshold_without(hubs):.2f}")
print(f"five at random: {np.median(at_random):.2f}")

# %% [markdown]
# ## Summary
#
# - Each threshold is 1 over a rate at which walks multiply: by degrees alone, over all
#   walks, or over walks that never turn back.
# - The true threshold is the peak of the relative variance. For $\gamma = 1$,
#   percolation finds it fast.
# - Eigenvalues mislead when their eigenvectors are localised, and on maps. On grids all
#   three formulas fail. On large networks, message passing is seldom much too high.
#
# The same eigenvalue $\Lambda_B$ also tells us [how fast it spreads](03_speed.ipynb).
#
# ## Beside the paper
#
# This section is for a reader who has the paper open. We worked from its supplement,
# and the numbers below are the supplement's.
#
# | Here | In Wang et al. |
# |---|---|
# | Mean field | MFL, "mean-field-like" |
# | Quenched | QMF, "quenched mean field" |
# | Message passing | DMP, "dynamical message passing" |
# | `outbreak_size` | Its two queues, Section I |
# | Equation (9) | Eq. 1 |
# | Random wiring and roads | Fig. 1, with California's roads |
# | Assortativity | Fig. 2 |
# | `sl.threshold.describe` | Table I |
#
# Here are our values for four columns of Table I, with the printed ones in brackets.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Set our values beside the printed ones.
shown = [*FORMULAS, "modularity"]
renamed = dict(zip(FORMULAS, THEORIES))
ours, theirs = (table[shown].rename(columns=renamed) for table in (described, printed))
assert not ((ours - theirs)[THEORIES].abs() > 0.00051).any(axis=None)
show.beside(ours, theirs)

# %% [markdown]
# All three formulas match the printed values on the networks at hand, 25 of the 56 in
# the full run. So do the table's other columns, except modularity. That is the score of
# whatever groups a search finds, and ours (the Louvain method) usually finds better
# ones.
#
# - The supplement's Eq. 1, as printed, is identically zero, from a misplaced square. It
#   also divides by $\langle r^2\rangle$, which gives $\chi/(1+\chi)$ and the same peak.
# - Its findings hold: on roads the simplest formula is nearest, and with assortativity
#   message passing is. In the full run, the mean errors there are 11% for message
#   passing, 28% for the quenched formula and 36% for the mean field.
# - It does not list the simulated thresholds of the real networks. Those, and the rule
#   of thumb, are ours.
#
# ## References
#
# - W. Wang, Q.-H. Liu, L.-F. Zhong, M. Tang, H. Gao and H. E. Stanley (2016).
#   [Predicting the epidemic threshold of the susceptible-infected-recovered
#   model](https://doi.org/10.1038/srep24676). *Scientific Reports* 6, 24676.
# - M. E. J. Newman and R. M. Ziff (2000). [Efficient Monte Carlo algorithm and
#   high-precision results for
#   percolation](https://doi.org/10.1103/PhysRevLett.85.4104). *Physical Review Letters*
#   85, 4104.
# - The networks' credits and licences are in `sl.datasets.catalog()`.
