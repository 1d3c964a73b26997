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
# # 4. Who spreads it most?
#
# A node's **influence** is the number of other nodes infected, on average, if an
# outbreak starts there. To protect a network, we want to know the most influential
# nodes; to spread news through it, we want to recruit them.
#
# Degree is a first guess, but influence also depends on the neighbours' neighbours, on
# $\beta$, and on how long we wait. Lin and colleagues (2022) rank nodes with a short
# calculation that takes all this into account. We derive it, test it, and find where it
# goes badly wrong. Then we see how sampling finds the best spreader at any $\beta$, and
# the best *team* of spreaders.
#
# **You need** the SIR model, the threshold and percolation from [lesson
# 2](02_threshold.ipynb), and the quenched mean field of [lesson 1](01_spindle.ipynb).
# **It runs** in about a minute.

# %% tags=["parameters"]
network = "email_urv"  # a name from sl.datasets.catalog(), or the path of a file
beta = 0.05  # the chance of transmission, for this network's own figures
seed = 0
size = "quick"  # "paper" runs the paper's full grids
scheduler = ""  # for the grids: "" is threads, "local" or an address is Dask
store = ""  # a folder that keeps the grids' finished cells

# %%
from functools import cache, partial

import networkx as nx
import numpy as np
import pandas as pd

import spreadlib as sl
from spreadlib import display as show
from spreadlib import influence
from spreadlib.influence import kendall_tau
from spreadlib.lesson import Lesson

model = sl.SIR(beta, 1)
lesson = Lesson(
    network,
    seed,
    size,
    scheduler,
    store,
    default="email_urv",
    otherwise="college_msg",
    stand_in=lambda: sl.generators.power_law(600, 2.6, rng=0),
)
net = lesson.net
RUNS = lesson.pick(10_000, 100_000)  # in a quick run, and if size is "paper"

# We draw simulation beside every estimate, so the library need not check them too.
markov = partial(influence.markov, check=False)

# %% [markdown]
# Here is the answer in one figure. Each dot is a node, and its height is its simulated
# influence. On the default network, degree sorts the nodes roughly, and this lesson's
# *Markov estimate* far more closely. (On one as dense as `college_msg`, the two are
# level.)
#
# **Kendall's $\tau$** measures how well two rankings agree. It is the share of all
# pairs of nodes that they put in the same order, less the share that they put in
# opposite orders. So it is 1 for identical rankings, 0 for unrelated ones, and −1 for
# reversed ones. (We use the version that allows for ties. It is no relation of lesson
# 3's delay.) The estimate looks five steps ahead while the simulation runs to the end,
# so only their order is comparable here.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw simulated influence against degree and against the estimate.
truth = influence.simulated(net, model, runs=RUNS, rng=seed)
with sl.doubts() as doubts:
    guesses = {"degree": influence.degree(net), "markov": influence.markov(net, model)}
for doubt in doubts:
    print(f"Warning: {doubt}.")
axes = show.panels(2, ylabel="simulated influence")
for ax, (name, guess) in zip(axes, guesses.items()):
    show.dots(ax, guess, truth, name)
    ax.set(xlabel=show.NAMES[name], title=f"τ = {kendall_tau(guess, truth):.2f}")

# %% [markdown]
# ## Eight nodes by hand
#
# Unless we say otherwise, $\gamma = 1$: a case gets one try at each neighbour, and then
# recovers. Our small network is a village with a tight core and a loose tail.

# %%
pairs = "ab ac ad bc bd de ef fg fh".split()
village = sl.Network.from_edges([tuple(pair) for pair in pairs])
places = [(1, 1), (1, -1), (0, 0), (2, 0), (3, 0), (4, 0), (5, 1), (5, -1)]
show.draw_network(show.panels(height=2.2), village, positions=places);


# %% [markdown]
# Take $\beta = 0.6$, and start at `c`.
#
# - In step 1, `a` and `b` are each infected with chance 0.6.
# - In step 2, `a` can infect `b`, if `b` is still susceptible. That has chance
#   $0.6 \cdot 0.6 \cdot 0.4 = 0.144$, and so has the reverse.
# - Also in step 2, `a` passes it to `d` with chance $0.6 \cdot 0.6 = 0.36$. So does
#   `b`. But `b` matters only if `a` did not get there, so it adds just
#   $0.64 \cdot 0.36 = 0.2304$. The total for `d` is $0.5904$, and not $0.72$.
#
# So within two steps, the influence of `c` is $1.2 + 0.288 + 0.5904 = 2.0784$. The last
# point is the heart of this lesson: **a node can be infected only once**, so chances
# that arrive together must not simply be added.
#
# ## Why counting walks overcounts
#
# A **centrality** is a score for how well placed a node is, and most of them do simply
# add. Let $A$ be the adjacency matrix, with $A_{ij} = 1$ where $i$ can infect $j$. An
# entry of $A^t$ counts the walks of $t$ steps between two nodes, and each walk
# transmits with chance $\beta^t$. Adding up all walks from node $i$ gives the **linear
# estimate** of its influence:
#
# $$
# L_i = \sum_j \left(\beta A + (\beta A)^2 + \dots + (\beta A)^t\right)_{ij}. \tag{1}
# $$
#
# The first term is $\beta$ times the degree. For large $t$, the last term is in
# proportion to the leading eigenvector of $A$, which is called **eigenvector
# centrality**. So those two familiar scores are the short and the long view of this
# one.

# %%
def linear(A, beta, steps):
    """Equation (1): every node's walks, weighted by their chances."""
    powers = [np.linalg.matrix_power(beta * A, t) for t in range(1, steps + 1)]
    return sum(powers).sum(axis=1)


A = village.to_scipy().toarray()
pd.Series(linear(A, 0.6, steps=2), village.labels).to_frame("linear").T


# %% [markdown]
# It gives `c` 3.36, where the truth is 2.08. It lets `a` and `b` infect the source
# again, infect each other although they already have it, and both infect `d`.
#
# ## Taking turns
#
# Lin and colleagues repair this by letting the spreaders take turns, just as we did
# with `a` and `b`. They keep two things.
#
# - $x_i(t)$ is the chance that node $i$ is newly infected in step $t$, and so
#   infectious in the next. At the start it is 1 for the source, and 0 for the rest.
# - A matrix $M$ has a row for each receiver $j$ and a column for each sender $i$.
#   Wherever $i$ can infect $j$, the entry $M_{ji}$ is the chance that $j$ is *still
#   susceptible*. So $M$ starts as $A$ transposed, with the source's row set to zero.
#
# In each step, every node $i$ in turn tries its neighbours. It infects $j$ with chance
#
# $$
# C_{ji} = \beta\, M_{ji}\, x_i(t-1). \tag{2}
# $$
#
# Node $j$ is now that much less likely to be susceptible, so before the next node's
# turn we take $C_{ji}$ off every nonzero entry in row $j$. When all have had their
# turn, $x_j(t)$ is the sum of row $j$ of $C$. The estimate of influence is the sum of
# $x_j(t)$ over all nodes, and all steps from 1.
#
# Each step needs only the last step's $x$ and $M$, and not the history before it. A
# process with that property is called a *Markov process*, and hence the name **Markov
# estimate**.

# %%
def take_turns(M, x, beta):
    """One step of equation (2). Returns the new M, and the matrix C."""
    M, C = M.copy(), np.zeros_like(M)
    for i in range(len(x)):
        C[:, i] = beta * M[:, i] * x[i]
        M -= np.where(M > 0, C[:, [i]], 0)
    return M, C


def markov_matrices(A, source, beta, steps):
    """The matrices M and C after each step."""
    x = np.zeros(len(A))
    x[source] = 1
    M = A.T.copy()
    M[source] = 0
    history = []
    for _ in range(steps):
        M, C = take_turns(M, x, beta)
        x = C.sum(axis=1)
        history.append((M, C))
    return history


def labelled(matrix):
    """A matrix for the village, with its zeros left blank."""
    table = pd.DataFrame(matrix, village.labels, village.labels).round(4)
    return table.where(table != 0, "").rename_axis(index="receiver", columns="sender")


c = village.labels.get_loc("c")
(M1, C1), (M2, C2) = markov_matrices(A, c, beta=0.6, steps=2)
labelled(M1)

# %% [markdown]
# That is $M$ after step 1. Row `c` is empty, since the source cannot be infected. Rows
# `a` and `b` have fallen from 1 to 0.4. Now here is $C$ for step 2.

# %%
assert np.isclose(C1.sum() + C2.sum(), 2.0784)
labelled(C2).iloc[:4, :4]


# %% [markdown]
# These are the very numbers that we found by hand, and the rest of $C$ is zero. In row
# `d`, the node that went first got 0.36, and the second only 0.2304.
#
# ### The order of turns does not matter
#
# This seems to need an $N\times N$ matrix, and to depend on who goes first. But all the
# nonzero entries of row $j$ hold one number, which we call $s_j$. By equation (2), node
# $i$'s turn just multiplies it by $1-\beta A_{ij}x_i$. A product does not care about
# order. After all the turns, what $s_j$ has lost is
#
# $$
# \begin{aligned}
# x_j(t) &= s_j(t-1)\left[1-\prod_i\left(1-\beta A_{ij}\,x_i(t-1)\right)\right], \\
# s_j(t) &= s_j(t-1)-x_j(t).
# \end{aligned} \tag{3}
# $$
#
# This is lesson 1's **quenched mean field**, with recovery. It costs one pass over the
# edges for each step, and is what the library computes.

# %%
def closed_form(A, source, beta, steps):
    """Equation (3): the Markov estimate of one source's influence."""
    x = np.zeros(len(A))
    x[source] = 1
    s = 1 - x
    total = 0.0
    for _ in range(steps):
        escape = np.prod(1 - beta * A * x[:, None], axis=0)
        x = s * (1 - escape)
        s = s - x
        total += x.sum()
    return total


def exact_spread(net, model, team, steps):
    """The true expected number infected, the team included, on a tiny network."""
    curves = sl.predict(net, model, method="exact", sources=list(team), steps=steps)
    return curves.cumulative[-1]


keen = sl.SIR(0.6, 1)
scores = pd.DataFrame({"linear": linear(A, 0.6, 4)}, village.labels)
scores["markov"] = [closed_form(A, source, 0.6, 4) for source in range(8)]
scores["exact"] = [exact_spread(village, keen, [v], 4) - 1 for v in village.labels]
by_turns = [sum(C.sum() for _, C in markov_matrices(A, v, 0.6, 4)) for v in range(8)]
assert np.allclose(scores["markov"], by_turns)
assert np.allclose(scores["markov"], markov(village, keen, steps=4))
show.named(scores.T).round(2)

# %% [markdown]
# Over four steps, the linear estimate gives some sources more infections than there are
# other nodes. The Markov estimate is far nearer, though still too high: it keeps lesson
# 1's echo, which is strongest here for `e`. That is enough to put `e` first, where the
# truth is `d`.
#
# ## How large is the outbreak?
#
# We move to a network of 1000 nodes, all of degree 20 and wired at random. With
# $\beta = 0.1$ it is at about twice its threshold. We start from one spreader, and from
# twenty.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw both estimates of the outbreak's size over simulation.
regular = sl.Network.from_networkx(nx.random_regular_graph(20, 1000, seed=seed))
brisk = sl.SIR(0.1, 1)
axes = show.panels(2, xlabel="step $t$", ylabel="others infected", ylim=(-30, 1000))
for ax, team in zip(axes, [[0], list(range(20))]):
    run = sl.simulate(regular, brisk, sources=team, steps=20, runs=RUNS, rng=seed)
    estimate = influence.markov_set(regular, brisk, sources=team, steps=20, check=False)
    walks = partial(influence.dynamics_sensitive, regular, brisk, check=False)
    counted = [walks(steps=t)[team].sum() for t in run.t]
    assert run.cumulative[8] - len(team) < estimate[8] < counted[8]
    show.band(ax, run.t, run.cumulative - len(team), run.cumulative_se)
    show.theory(ax, run.t, estimate, "markov")
    show.theory(ax, run.t, counted, "linear")
    ax.set_title("one spreader" if len(team) == 1 else f"{len(team)} spreaders")
    ax.set_xticks(range(0, 21, 4))
show.legend_above(ax)

# %% [markdown]
# The linear estimate leaves the chart. The Markov estimate levels off, as it should. On
# the way up it runs early, for lesson 1's reason: it takes routes that share an edge as
# independent. With twenty spreaders it ends very near the truth, and slightly below.
# That comes from recovery. In equation (3), one neighbour's chances of being ill at
# different steps count as separate, independent tries. In truth it is ill only once,
# and one try with the whole chance is worth a little more than several with parts of
# it.
#
# With one spreader it ends far too high. About one real outbreak in five dies out in
# its first steps, and those pull the mean down. The estimate has no such thing as
# **early extinction**. Where the real source infects nobody or somebody, the estimate
# passes on a fraction of an infection, which can never die out. Keep that in mind: it
# will return.
#
# ### When is it exact?
#
# In a **directed** network each link works one way only. In a directed *tree*, each
# node has just one possible infector, so the product in equation (3) has one factor and
# nothing needs to be independent. Here every node has eight children, down to 500 nodes
# in all.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the estimate and simulation on a directed tree.
tree = sl.Network.from_edges([((v - 1) // 8, v) for v in range(1, 500)], directed=True)
left, right = show.panels(2)
for rate, colour in zip([0.05, 0.1], show.shades(2)):
    slow = sl.SIR(rate, 1)
    run = sl.simulate(tree, slow, sources=0, steps=5, runs=RUNS, rng=seed)
    label = f"β = {rate}"
    show.band(
        left, run.t, run.cumulative - 1, run.cumulative_se, color=colour, label=label
    )
    left.plot(influence.markov_set(tree, slow, sources=0, check=False), color=colour)
    simulated = influence.simulated(tree, slow, runs=RUNS, rng=seed)
    right.plot(markov(tree, slow), simulated, "o", color=colour)
right.axline((0, 0), slope=1, color="0.6", lw=1)
left.set(
    xlabel="step $t$", ylabel="others infected", title="from the root (lines: Markov)"
)
right.set(
    xlabel="Markov estimate", ylabel="simulated influence", title="from every node"
)
left.legend();

# %% [markdown]
# The dots lie on the lines. It is not enough, though, that no arrow leads back. In
# lesson 1's kite, now with arrows, both routes to `e` still share their first edge.
# They succeed or fail together, and the estimate gives `e` too high a chance.

# %%
kite = sl.Network.from_edges(
    [tuple(arc) for arc in "ab bc bd ce de".split()], directed=True
)
show.draw_layers(show.panels(height=2), kite, "a", ringed=["a"])
risk_by = partial(sl.predict, kite, sl.SIR(0.5, 1), sources="a", check=False)
risks = {
    "exact": risk_by(method="exact").risk,
    "markov": risk_by(method="quenched").risk,
}
assert np.allclose([risks["exact"]["e"], risks["markov"]["e"]], [7 / 32, 15 / 64])
show.named(pd.DataFrame(risks).T)


# %% [markdown]
# ## How good is the ranking?
#
# Sizes usually run high, but a ranking survives if they all run high together. We test
# that on four real networks, two of them directed, for $\beta$ up to 0.1. (If they are
# not at hand, two small built-in ones stand in.) First we compare the ranking at each
# step with simulation up to that step.
#
# As in lesson 1, `lesson.sweep` runs a function over networks and a grid of settings
# and supplies its `rng`, and `lesson.pick` chooses between a quick and a full grid.

# %%
def by_step(net, beta, rng, runs):
    """Kendall's τ between the estimate and simulation, after 2 to 6 steps."""
    model = sl.SIR(beta, 1)
    simulated = influence.simulated_by_step(net, model, steps=6, runs=runs, rng=rng)
    estimate = influence.markov_by_step(net, model, steps=6, check=False)
    steps = range(2, 7)
    taus = [kendall_tau(estimate[t], simulated["influence"][t]) for t in steps]
    return pd.DataFrame({"step": steps, "tau": taus})


BETAS = lesson.pick([0.01, 0.05, 0.1], np.arange(1, 11) / 100)
static = lesson.load(
    ["celegans_neural", "erdos971", "email_urv", "odlis"],
    otherwise=["karate", "les_miserables"],
)
stepwise = lesson.sweep(by_step, static, beta=BETAS, runs=[lesson.pick(5120, RUNS)])

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the agreement against the step.
axes = show.panels(
    len(static), xlabel="step $t$", sharey=True, height=2.9, xticks=range(2, 7)
)
for ax, (name, rows) in zip(axes, stepwise.groupby("network", sort=False)):
    for rate, colour in zip([0.01, 0.05, 0.1], show.shades(3)):
        line = rows[rows["beta"] == rate]
        ax.plot(line["step"], line["tau"], "o-", color=colour, label=f"β = {rate}")
    ax.set_title(name)
axes[0].set_ylabel("Kendall's τ")
show.legend_above(axes[0])


# %% [markdown]
# Agreement is high throughout: look at the scale. At $\beta = 0.01$ it is limited by
# the simulation, since most influences are tiny and close together, and noise shuffles
# them. At $\beta = 0.1$ it slips as the steps go by.
#
# Next we ask more. Five Markov steps must rank the *final* size of the outbreak, and
# beat degree and eigenvector centrality. We repeat the test for **SIS**, in which a
# recovered node is susceptible again. Then $s_j = 1-x_j$ in equation (3), and we count
# every infection within 30 steps. (For SIS, a quick run takes only the networks of
# under 500 nodes.)

# %%
def agreement(net, beta, rng, runs, kind="SIR"):
    """Kendall's τ between each of three scores and simulated influence."""
    if kind == "SIR":
        model, simulated_steps, markov_steps = sl.SIR(beta, 1), None, 5
    else:
        model, simulated_steps, markov_steps = sl.SIS(beta, 1), 30, 30
    truth = influence.simulated(net, model, steps=simulated_steps, runs=runs, rng=rng)
    return {
        "markov": kendall_tau(markov(net, model, steps=markov_steps), truth),
        "degree": kendall_tau(influence.degree(net), truth),
        "eigenvector": kendall_tau(influence.eigenvector(net), truth),
    }


final = lesson.sweep(agreement, static, beta=BETAS, runs=[RUNS])
small = {name: graph for name, graph in static.items() if graph.n_nodes < 500}
sis = lesson.sweep(
    agreement,
    lesson.pick(small, static),
    beta=BETAS,
    runs=[lesson.pick(2048, 5120)],
    kind=["SIS"],
)

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw each score's agreement against β.
RANKINGS = ["markov", "degree", "eigenvector"]


def draw_agreement(table, what):
    """Draw a panel for each network, and a line for each score."""
    groups = table.groupby("network", sort=False)
    axes = np.atleast_1d(show.panels(len(groups), xlabel="β", sharey=True, height=2.9))
    for ax, (name, rows) in zip(axes, groups):
        for ranking in RANKINGS:
            show.theory(ax, rows["beta"], rows[ranking], ranking, marker="o")
        if "first window" in rows:
            label = "degree in the first window"
            ax.plot(
                rows["beta"], rows["first window"], "s--", color="0.35", label=label
            )
        ax.set_title(name)
    axes[0].set_ylabel(f"τ, {what}")
    show.legend_above(axes[0])


assert (
    final.query("network in ['email_urv', 'celegans_neural']")["markov"].ge(0.89).all()
)
assert final["markov"].mean() > final[["degree", "eigenvector"]].mean().max()
draw_agreement(final, "SIR final size")
draw_agreement(sis, "SIS")

# %% [markdown]
# The Markov ranking is good at every $\beta$ here, while each rival is good only over
# part of the range. Degree is best at small $\beta$, where short walks dominate
# equation (1). The eigenvector does better once long walks count.
#
# At $\beta = 0.01$ degree can even come out ahead. An outbreak then hardly gets past
# the first neighbours, so degree is nearly the truth. It also declares ties between
# nodes of equal degree. The Markov estimate orders those by differences too small for
# this simulation to see, and is marked down whenever the noise disagrees.
#
# ## What if contacts come and go?
#
# In a **temporal network** each contact has a time. We cut time into windows, and step
# $t$ has its own matrix $A(t)$: the contacts in window $t$. Equation (3) is otherwise
# unchanged. It is tempting to **flatten** such a network, by linking all pairs that
# ever meet. But that invents routes. Below, `b` meets `c` and only afterwards meets
# `a`, so nothing can get from `a` to `c`. In this example nobody recovers, so everyone
# infected so far can transmit: put $1-s_i$ in place of $x_i$ in the product.

# %%
late = sl.TemporalNetwork.from_contacts([("b", "c", 0), ("a", "b", 1)], nodes="abc")
views = {
    "step 1": late.snapshot(0),
    "step 2": late.snapshot(1),
    "flattened": late.flatten(),
}
for ax, (title, view) in zip(show.panels(3, height=1.2), views.items()):
    show.draw_network(ax, view, positions=[(0, 0), (1, 0), (2, 0)], title=title)
    ax.set_xlim(-1, 3)

certain = sl.SI(1)  # every contact transmits, and nobody recovers
reach = {"in time": markov(late, certain), "flattened": markov(late.flatten(), certain)}
assert reach["in time"]["a"] == 1 and reach["flattened"]["a"] == 2
pd.DataFrame(reach).T

# %% [markdown]
# Now for real contacts, if they are at hand: an office, a school and two departments'
# email. (Otherwise, messages among the students of a college stand in.) With
# $\gamma = 1$ a source gets only the first window, so we choose windows long enough
# that over half the nodes have a contact in it. For the same reason, the fair simple
# rival is the *degree in the first window*, and not the degree in the flattened
# network.

# %%
WINDOWS = {
    "workplace": "2d",
    "primary_school": "3h",
    "email_eu_dept1": "60d",
    "email_eu_dept2": "60d",
}
karate = sl.datasets.load("karate")
timed = {}
for name, window in WINDOWS.items():
    timed |= lesson.load([name], window=window)
timed = timed or lesson.load([], otherwise=["college_msg"], window="40d")
if not timed:  # then give the karate club's edges random times
    rng = np.random.default_rng(seed)
    meetings = [(u, v, t) for t in range(8) for u, v in karate.edges()]
    kept = [meeting for meeting in meetings if rng.random() < 0.6]
    timed["karate, at random times"] = sl.TemporalNetwork.from_contacts(kept)


def agreement_in_time(net, beta, rng, runs):
    """As `agreement`, over a whole record of contacts, and with the fair rival."""
    model = sl.SIR(beta, 1)
    truth = influence.simulated(net, model, runs=runs, rng=rng)
    return {
        "markov": kendall_tau(markov(net, model, steps=None), truth),
        "degree": kendall_tau(influence.degree(net), truth),
        "eigenvector": kendall_tau(influence.eigenvector(net), truth),
        "first window": kendall_tau(influence.degree(net.snapshot(0)), truth),
    }


temporal = lesson.sweep(
    agreement_in_time, timed, beta=BETAS, runs=[lesson.pick(2048, 20_000)]
)
draw_agreement(temporal, "temporal SIR")

# %% [markdown]
# The two scores of the flattened network do worst. Where a network falls into separate
# groups, as the departments' e-mails do, the eigenvector is 0 for all but one of them.
#
# The fair rival does about as well as the Markov estimate, or better, at
# $\beta = 0.01$, and falls behind only as later steps begin to count. So most of the
# gain comes from respecting time at all. Flattening spoils the Markov estimate just as
# much:

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the estimate with and without the order of contacts.
name, contacts = next(iter(timed.items()))
simulated = influence.simulated(contacts, brisk, runs=RUNS, rng=seed)
versions = {"in time": contacts, "flattened": contacts.flatten()}
axes = show.panels(2, ylabel="simulated influence")
for ax, (how, graph) in zip(axes, versions.items()):
    estimate = markov(graph, brisk, steps=contacts.n_steps)
    show.dots(ax, estimate, simulated, "markov")
    ax.axline((0, 0), slope=1, color="0.6", lw=1)
    tau = kendall_tau(estimate, simulated)
    ax.set(xlabel=f"Markov estimate, {how}", title=f"{name}: τ = {tau:.2f}")

# %% [markdown]
# On the left the dots lie on the grey line of equality. On the right, flattening both
# overstates influence and scrambles the order.
#
# ## Where it fails: the ranking turns round
#
# In our tests of SIR, $\beta$ was small or we stopped after a few steps. Now recall
# that the estimate has no early extinction. Above the threshold, the fraction of an
# infection that a weak source passes on grows and grows, until it fills the network.
# Given enough steps, *every* source starts the same large outbreak. We say that the
# estimate has **saturated**.
#
# In truth, sources differ mainly in how often their outbreaks die early, and that is
# just what the estimate leaves out. The small differences that remain even point the
# wrong way. A source does not count itself. A node in the dense core would almost
# surely have been infected anyway, so as the source it loses nearly one from its count.
# A node on the outskirts loses less, and also makes sure of a remote corner that the
# outbreak might have missed.
#
# Here are the characters of *Les Misérables*, linked if they share a chapter. Their
# threshold is about 0.11.

# %%
cast = sl.datasets.load("les_miserables")


def estimate_and_truth(beta, steps, runs=RUNS):
    """The cast's two rankings, and whether the library warns of the first."""
    model = sl.SIR(beta, 1)
    with sl.doubts() as doubts:  # collects the library's warnings
        estimate = influence.markov(cast, model, steps=steps)
    truth = influence.simulated(cast, model, steps=steps, runs=runs, rng=seed)
    return estimate, truth, bool(doubts)


estimate, truth, _ = estimate_and_truth(0.3, steps=10)
both = pd.DataFrame({"Markov": estimate, "simulated": truth})
both["true rank"] = truth.rank(ascending=False).astype(int)
both.loc[[estimate.idxmax(), truth.idxmax()]].round(1)

# %% [markdown]
# With $\beta = 0.3$ and ten steps, the estimate's best spreader (the first row) is in
# truth a poor one. Below we follow the agreement as $\beta$ grows. Crosses mark where
# `influence.markov` warns, which it does once its scores crowd under the best one, or a
# short simulation contradicts them.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the agreement against β, for three limits on the steps.
rates = np.arange(1, 21) / 40
ax = show.panels(xlabel="β", ylabel="Kendall's τ against simulation")
for steps, colour in zip([5, 10, None], show.shades(3)):
    found = [estimate_and_truth(rate, steps) for rate in rates]
    taus = np.array([kendall_tau(estimate, truth) for estimate, truth, _ in found])
    warned = np.array([warning for _, _, warning in found])
    assert warned[taus < 0.6].all()
    ax.plot(rates, taus, color=colour, label=f"{steps or 'unlimited'} steps")
    ax.plot(rates[warned], taus[warned], "x", color=colour, markersize=7)
ax.axhline(0, color="0.8", lw=1, zorder=0)
ax.legend();


# %% [markdown]
# With unlimited steps, the ranking collapses as soon as $\beta$ passes the threshold.
# Fewer steps only put that off.
#
# ### The remedy: one sample for every source
#
# Simulating each source separately would be slow. But as in lesson 2, we can toss every
# coin in advance. Call an arc **live** if it would transmit. The outbreak from any
# source is then whatever it reaches along live arcs, so one sample serves them all.

# %%
def live_arcs(graph, beta, rng):
    """One sample: each direction of each edge is kept with chance beta."""
    sample = nx.empty_graph(graph, nx.DiGraph)
    for arc in graph.to_directed().edges:
        if rng.random() < beta:
            sample.add_edge(*arc)
    return sample


def outbreaks(sample):
    """For each source, the set of nodes that it infects, itself included."""
    return {node: nx.descendants(sample, node) | {node} for node in sample}


rng, village_graph = np.random.default_rng(seed), village.to_networkx()
samples = [outbreaks(live_arcs(village_graph, 0.6, rng)) for _ in range(3000)]
first = {node: "".join(sorted(reached)) for node, reached in samples[0].items()}
pd.DataFrame(first, index=["infects, in the first sample"])


# %% [markdown]
# The mean size of a node's set, less one for itself, is its influence. This holds at
# any $\beta$, and is what `influence.simulated` does.

# %%
def spread(team):
    """The mean number that a team infects in our samples, itself included."""
    sizes = [len(set().union(*(sample[node] for node in team))) for sample in samples]
    return np.mean(sizes)


alone = pd.DataFrame(index=village.labels)
alone["sampled"] = [spread([node]) - 1 for node in village.labels]
alone["exact"] = [exact_spread(village, keen, [v], None) - 1 for v in village.labels]
assert np.allclose(alone["sampled"], alone["exact"], atol=0.2)
alone.T.round(2)


# %% [markdown]
# ## Which team spreads it most?
#
# Suppose that we may start from $k$ nodes at once. Their **spread** is the mean number
# infected. It includes the team itself, so for one node it is the influence plus 1. The
# $k$ best spreaders are seldom the best *team*: they tend to be neighbours, and infect
# the same people. Trying every team is hopeless on a large network. The **greedy**
# method builds one up instead, each time adding the node that gains most.

# %%
def greedy(nodes, k):
    """Add the node with the largest gain, k times. Lists each round's gains."""
    team, rounds = [], {}
    for _ in range(k):
        so_far = spread(team)
        gains = {v: spread([*team, v]) - so_far for v in nodes if v not in team}
        best = max(gains, key=gains.get)
        team.append(best)
        rounds[f"adds {best}"] = gains
    return team, pd.DataFrame(rounds).T


village_team, gains = greedy(village.labels, k=3)
gains.map("{:.2f}".format, na_action="ignore").fillna("")

# %% [markdown]
# Each row is a round, and shows what every node would add. In the first, the core's
# nodes all score well. Once one of them is in the team the others are worth little, and
# the second choice comes from the tail.
#
# Read down any column: a node's gain never rises as the team grows. This is
# **diminishing returns**, and the samples show why it must hold. In each sample a team
# infects the *union* of its members' sets, and a set can only add less to a larger
# union (Kempe, Kleinberg and Tardos 2003).
#
# That gives a guarantee. Say that the best team of $k$ is ahead of ours by some gap.
# Adding all its members to our team would close the gap, so by diminishing returns one
# of them alone closes at least $1/k$ of it. The greedy choice does at least as well.
# After $k$ rounds, at most $(1-1/k)^k < 1/e$ of the first gap is left. The empty team
# infects nobody, so the first gap is the whole of the best spread. So
#
# $$
# \text{greedy spread} \;\ge\; \left(1-\frac1e\right) \times \text{best spread}, \tag{4}
# $$
#
# or 63% (Nemhauser, Wolsey and Fisher 1978). In practice it is usually far nearer.
#
# `influence.select` does this on large networks. Where outbreaks are small it saves
# work by searching *backward* from random nodes, for all the sources that would have
# reached them, and choosing the sources that turn up most often. It then measures its
# team on fresh samples, and proves a floor under its ratio to the best team. Its
# `effort` multiplies the number of samples. Here is the lesson's own network, within
# five steps.

# %%
influence.select(net, model, k=min(10, net.n_nodes), effort=0.3)


# %% [markdown]
# Lin and colleagues propose to take the gains from the Markov estimate instead, which
# `method="markov"` does. That choice needs no samples, so there `effort` only sets how
# well its spread is measured. We compare the two, and the ten nodes of highest degree,
# by how many they infect in the end.

# %%
def teams(net, beta, rng):
    """The simulated spread of three teams of ten."""
    model = sl.SIR(beta, 1)
    choose = partial(influence.select, net, model, k=10, steps=None)
    with sl.doubts():  # the Markov method warns where it has saturated
        by_markov = choose(method="markov", effort=0.01)
    chosen = {
        "greedy": choose(effort=0.3),
        "markov": by_markov,
        "degree": influence.degree(net).nlargest(10).index,
    }
    run = partial(sl.simulate, net, model, runs=4000, rng=rng)
    return {name: run(sources=team).cumulative[-1] for name, team in chosen.items()}


arenas = {"les_miserables": cast} | lesson.load(
    lesson.pick(["jazz"], ["jazz", "email_urv"])
)
by_team = lesson.sweep(teams, arenas, beta=[0.03, 0.07, 0.12, 0.2])

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw each team's spread as a share of the sampled greedy team's.
labels = {
    "greedy": "greedy, sampled",
    "markov": "greedy, Markov",
    "degree": "top degrees",
}
axes = np.atleast_1d(show.panels(len(arenas), xlabel="β", sharey=True))
for ax, (title, rows) in zip(axes, by_team.groupby("network", sort=False)):
    for by, label in labels.items():
        show.theory(
            ax, rows["beta"], rows[by] / rows["greedy"], by, marker="o", label=label
        )
    ax.set_title(title)
axes[0].set_ylabel("relative spread")
show.legend_above(axes[0])

# %% [markdown]
# The Markov team keeps up at small $\beta$, and falls behind once the estimate
# saturates. It then takes the large outbreak for granted, and spends its places on
# outsiders, who often fail to start one. On the real network `jazz`, that halves the
# spread. At a still higher $\beta$ even outsiders start it, and the gap closes again.
#
# Last, how much does choosing *together* gain over taking the best single nodes? We
# grow teams one member at a time, at the lesson's own $\beta$ and within five steps.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the spread of growing teams, chosen in three ways.
places_to_try = {net.name: net} | lesson.load(["pgp", "jazz"])
axes = np.atleast_1d(show.panels(len(places_to_try), xlabel="team size"))
for ax, (title, graph) in zip(axes, places_to_try.items()):
    k = min(10, graph.n_nodes)
    chosen = {
        "greedy": influence.select(graph, model, k=k, effort=0.2),
        "markov": list(markov(graph, model).nlargest(k).index),
        "degree": list(influence.degree(graph).nlargest(k).index),
    }
    sizes = range(1, k + 1)
    for by, team in chosen.items():
        run = partial(sl.simulate, graph, model, steps=5, runs=4000, rng=seed)
        runs = [run(sources=team[:n]) for n in sizes]
        means = [curves.cumulative[-1] for curves in runs]
        errors = [curves.cumulative_se[-1] for curves in runs]
        label = "greedy, sampled" if by == "greedy" else f"top by {show.NAMES[by]}"
        show.band(ax, sizes, means, errors, by, linestyle="-", label=label)
    ax.set_title(show.plain(title))
axes[0].set_ylabel("infected within 5 steps")
show.legend_above(axes[0])


# %% [markdown]
# The gain over the top nodes by the Markov estimate is small where those are scattered,
# and large where they crowd into one community, as they do in the real network `pgp`.
# The top nodes by degree are weaker one by one, but more scattered, and as a team they
# often do better.
#
# ## Explore
#
# In JupyterLab these figures have sliders. **Does the best spreader change with
# $\beta$, or with time?** On the left, darker nodes are more influential by simulation,
# and the top three are ringed. On the right, see whether the Markov estimate agrees.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: both rankings of the cast.
def ranking(beta=0.1, steps=3):
    """Draw simulated influence on the network, and the estimate against it."""
    estimate, truth, warned = estimate_and_truth(beta, steps, runs=3000)
    left, right = show.panels(2, height=3.8)
    show.draw_network(
        left, cast, colour=truth, cmap="Oranges", ringed=truth.nlargest(3).index
    )
    left.set_title(f"best by simulation: {truth.idxmax()}")
    show.dots(right, truth, estimate, "markov")
    right.axline((0, 0), slope=1, color="0.6", lw=1)
    verdict = f"τ = {kendall_tau(estimate, truth):.2f}"
    if warned:
        verdict += ", with a warning"
    right.set(xlabel="simulated influence", ylabel="Markov estimate")
    right.set_title(f"best by Markov: {estimate.idxmax()}\n{verdict}")


show.explore(ranking, beta=(0.02, 0.6, 0.02), steps=(1, 10, 1))


# %% [markdown]
# <details><summary>Answer</summary>
#
# Hardly. By simulation it is Valjean, or at high $\beta$ someone within sampling error
# of him, since every well-connected node then starts the same large outbreak. Only the
# Markov estimate changes its mind. At high $\beta$ and many steps its dots form a flat
# line, and it names someone on the fringe. That is saturation, and not a fact about the
# network.
#
# </details>

# %% [markdown]
# **Can you beat the greedy team?** Hold Ctrl (or ⌘) to choose several members of the
# karate club. The greedy team always has as many as yours. Darker nodes are more often
# infected within five steps.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: your team against the greedy one.
@cache
def greedy_in_karate(k, percent):
    """The greedy team of this size, with beta in per cent."""
    return influence.select(karate, sl.SIR(percent / 100, 1), k=k, effort=0.3)


def your_team(team=(0, 1, 2), beta=0.2):
    """Draw each node's risk under both teams."""
    team, model = list(team) or [0], sl.SIR(beta, 1)
    rivals = {"yours": team, "greedy": greedy_in_karate(len(team), round(100 * beta))}
    for ax, (name, members) in zip(show.panels(2, height=3.8), rivals.items()):
        run = sl.simulate(karate, model, sources=members, steps=5, runs=5000, rng=seed)
        shading = {"colour": run.risk, "cmap": "Oranges", "vmin": 0, "vmax": 1.5}
        show.draw_network(ax, karate, ringed=members, labels=True, **shading)
        margin = 1.96 * run.cumulative_se[-1]
        ax.set_title(f"{name}: {run.cumulative[-1]:.1f} ± {margin:.1f} infected")


for percent in range(5, 61, 5):  # now, so that the slider need not wait for them
    greedy_in_karate(3, percent)
show.explore(your_team, beta=(0.05, 0.6, 0.05), team=karate.labels.tolist())

# %% [markdown]
# <details><summary>Answer</summary>
#
# Hardly by more than the margin. The club has two factions, so at low $\beta$ take the
# leader of each, 0 and 33. At high $\beta$ one leader already infects most of the club,
# and the best further members are outsiders, such as 11, whom the outbreak would
# otherwise miss.
#
# </details>

# %% [markdown]
# ## Exercises
#
# **1.** Show that after one step the Markov ranking is the ranking by degree. Check it
# on the village with `closed_form`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Only the source is infected, so the product in equation (3) is $1-\beta$ for each of
# its neighbours, and 1 for everyone else. The estimate is $\beta$ times the degree.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
one_step = pd.DataFrame({"degree": influence.degree(village)})
one_step["estimate"] = [closed_form(A, source, 0.6, 1) for source in range(8)]
assert np.allclose(one_step["estimate"], 0.6 * one_step["degree"])
one_step.T

# %% [markdown]
# **2.** For how many steps is the Markov estimate exact on *any* network? Explain why,
# and check from `c` in the village with `exact_spread`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Two. After one step, the source's neighbours really are infected independently, each
# by its own edge, so the second step is right too. After two steps, nodes share causes.
# In the village, `a`, `b` and `d` are then tangled together, and the third step is off.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
steps = range(1, 5)
table = pd.DataFrame(index=pd.Index(steps, name="steps"))
table["Markov"] = [closed_form(A, c, 0.6, t) for t in steps]
table["exact"] = [exact_spread(village, keen, ["c"], t) - 1 for t in steps]
assert np.isclose(table["Markov"], table["exact"]).tolist() == [
    True,
    True,
    False,
    False,
]
table


# %% [markdown]
# **3.** Make the greedy method *lazy*. By diminishing returns, a node's old gain is an
# upper bound on its present one. So keep every node's last known gain. Take the node
# with the highest, and work out its gain afresh; if it is still the highest, choose it.
# Write this, check that it picks the same team of three, and count the gains that it
# computes.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The first round must score all eight nodes. After that only the leaders are scored
# again, where the plain method scores $8 + 7 + 6 = 21$. The saving is small here, but
# on a large network nearly all nodes are never looked at twice.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def lazy_greedy(nodes, k):
    """The greedy team, and how many gains had to be computed."""
    gain = {node: spread([node]) for node in nodes}
    team, up_to_date, computed = [], set(nodes), len(nodes)
    while len(team) < k:
        leader = max(gain, key=gain.get)
        if leader in up_to_date:
            team.append(leader)
            del gain[leader]
            up_to_date = set()
        else:
            gain[leader] = spread([*team, leader]) - spread(team)
            up_to_date.add(leader)
            computed += 1
    return team, computed


lazy_team, computed = lazy_greedy(village.labels, k=3)
assert lazy_team == village_team and computed < 21
print(f"team {lazy_team}, from {computed} gains")

# %% [markdown]
# **4.** Take a star with 8 leaves and a separate star with 3, at $\beta = 0.8$. Work
# out the influence of each centre, and of a leaf of the large star. Which two nodes are
# best by themselves, and which two together?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The centres infect $8\beta = 6.4$ and $3\beta = 2.4$. A leaf of the large star infects
# $\beta(1 + 7\beta) = 5.28$, so it comes second by itself. But beside its own centre it
# adds only the 0.2 by which it would have been missed. The small centre adds itself and
# 2.4 more.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
stars = nx.disjoint_union(nx.star_graph(8), nx.star_graph(3))  # the centres are 0 and 9
eager = sl.SIR(0.8, 1)
singles = influence.simulated(stars, eager, runs=20_000, rng=seed).nlargest(2)
together = influence.select(stars, eager, k=2)
assert together == [0, 9] and singles.index[1] in range(1, 9)
print(f"best by themselves: {singles.index.tolist()}; best together: {together}")
together.to_frame().round(2)

# %% [markdown]
# **5.** Contacts run along a chain, 0–1, then 1–2, then 2–3. With $\beta = 1$ and no
# recovery, what is each node's influence? Check with `sl.TemporalNetwork.from_contacts`
# and `markov`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Nodes 0 and 1 reach all three others. Node 2 meets 1 only after 1's contact with 0 is
# over, so it reaches just 1 and 3. Node 3 has the last contact, and reaches only 2. The
# answer is 3, 3, 2 and 1, although the flattened chain is symmetric.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
chain = sl.TemporalNetwork.from_contacts([(0, 1, 0), (1, 2, 1), (2, 3, 2)])
in_order = markov(chain, sl.SI(1))
assert in_order.tolist() == [3, 3, 2, 1]
in_order.to_frame("influence").T

# %% [markdown]
# ## Summary
#
# - Linear centralities count a node once for every walk that reaches it. The Markov
#   estimate, which is the quenched mean field, counts it at most once.
# - Before it saturates, it usually overstates sizes but ranks well, with directions,
#   reinfection and time. It has no early extinction, so above the threshold its ranking
#   for SIR turns round if given enough steps.
# - Samples of the live arcs give every node's influence at any $\beta$. Choose a team
#   by what each member adds, and keep the order of contacts if you have it.
#
# All our theories so far assumed few short loops. The last lesson is about networks
# that are full of them: [how does geometry shape the start?](05_dimension.ipynb)
#
# ## Beside the paper
#
# This section is for a reader who has the paper open.
#
# | Here | In Lin et al. |
# |---|---|
# | Equation (1) | The dynamics-sensitive (DS) centrality |
# | Equation (2), and taking turns | Eqs. 5 to 7 (DMP), and Fig. 1 |
# | Sizes; the directed tree | Figs. 2 and 3 |
# | The ranking by step | Figs. 4 and 5 |
# | Final size, SIS and time | Figs. 6, 7 and 8 |
#
# Here are our ranges of $\tau$, and the printed ones.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Set our ranges beside the printed ones.
ranges = {
    "SIR by step": (stepwise["tau"], "0.915 to 1.0"),
    "SIR final size": (final["markov"], "0.893 to 0.995"),
    "SIS": (sis["markov"], "0.865 to 1.0"),
    "temporal": (temporal["markov"], "0.923 to 0.992"),
}
rows = {}
for name, (taus, printed) in ranges.items():
    rows[name] = {"ours": f"{taus.min():.3f} to {taus.max():.3f}", "printed": printed}
pd.DataFrame(rows).T

# %% [markdown]
# They are alike. The quick run has fewer simulations than the paper's 100,000, which
# lowers $\tau$ at small $\beta$; in the full run, the temporal range is 0.953 to 0.994.
# The paper's Fig. 5 ties the slip at $\beta = 0.1$ to the quenched threshold
# $1/\Lambda_A$:

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Tabulate the least agreement against each network's quenched threshold.
slip = stepwise[stepwise["beta"] == 0.1].groupby("network")[["tau"]].min()
slip["quenched threshold"] = {
    name: sl.threshold.quenched(graph, check=False) for name, graph in static.items()
}
slip.rename(columns={"tau": "least τ at β = 0.1"}).sort_values(
    "quenched threshold"
).round(3)

# %% [markdown]
# The idea fits saturation, which comes sooner the further $\beta$ is past the
# threshold. But the paper's four networks differ by under 0.02 in $\tau$, and one of
# them is out of order, so they are little to go on.
#
# - The paper finds the method accurate on directed networks without loops. It is exact
#   on directed trees, but not on all of those, as the kite shows.
# - Its estimates for SIR stop at $\beta = 0.1$ and after a few steps, and do not reach
#   the reversal. It proposes the greedy choice without trying it.
# - It does not state its windows of time, so ours are our own, and so is the rival that
#   uses the first window.
# - Its Erdős network could not be found, and `erdos971` is the nearest.
#
# ## References
#
# - J.-H. Lin, Z. Yang, J.-G. Liu, B.-L. Chen and C. J. Tessone (2022). [Rank the
#   spreading influence of nodes using dynamic Markov
#   process](https://arxiv.org/abs/2206.08764). arXiv:2206.08764.
# - D. Kempe, J. Kleinberg and É. Tardos (2003). [Maximizing the spread of influence
#   through a social network](https://doi.org/10.1145/956750.956769). *Proceedings of
#   KDD*, 137.
# - G. L. Nemhauser, L. A. Wolsey and M. L. Fisher (1978). [An analysis of
#   approximations for maximizing submodular set
#   functions—I](https://doi.org/10.1007/BF01588971). *Mathematical Programming* 14,
#   265.
# - The networks' credits and licences are in `sl.datasets.catalog()`.
