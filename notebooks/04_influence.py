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
# # Who spreads it most?
#
# A node's **influence** is the number of infections that follow, on average, if an outbreak starts
# there. Degree is a first guess, but influence also depends on the neighbours' neighbours, on $\beta$,
# and on how long we wait. Lin and colleagues rank nodes with a Markov process that takes all this into
# account, and that also works when contacts come and go. We derive it, find where it breaks
# down, and see how sampling finds the best spreader, and the best *team*, at any $\beta$.
#
# **You need** the SIR model of [lesson 2](02_threshold.ipynb), and the quenched mean field of
# [lesson 1](01_spindle.ipynb). **It runs** in under a minute. The course starts at
# [your network](00_your_network.ipynb).

# %% tags=["parameters"]
network = "email_urv"  # a name from sl.datasets.catalog(), or the path of a file
beta = 0.05  # the chance of transmission, for this network's own figures
seed = 0
size = "quick"  # "paper" runs the paper's full grids
scheduler = ""  # for the grids: "" is threads, "local" or an address is Dask
store = ""  # a folder that keeps the grids' finished cells

# %%
import networkx as nx
import numpy as np
import pandas as pd

import spreadlib as sl
from spreadlib import display as show
from spreadlib import influence
from spreadlib.influence import kendall_tau

model = sl.SIR(beta, 1)
lesson = show.Lesson(network, seed, size, scheduler, store, default="email_urv",
                     stand_in=lambda: sl.generators.power_law(600, 2.6, rng=0))
net = lesson.net
RUNS = lesson.pick(10_000, 100_000)

# %% [markdown]
# Here is the answer in one figure. Each dot is a node. Degree sorts them roughly, and the Markov
# estimate far more closely. **Kendall's $\tau$** measures this: the share of all pairs of nodes that
# two rankings put in the same order, less the share that they put in opposite orders. It is 1 for
# identical rankings. (We use the version $\tau_b$, which allows for ties. It is no relation of lesson
# 3's delay.) The estimate looks five steps ahead while the simulation runs to the end, so their
# scales differ; only the order matters here.

# %%
truth = influence.simulated(net, model, runs=RUNS, rng=seed)
with sl.doubts() as doubts:  # the library's warnings, as text
    guesses = {"degree": influence.degree(net), "markov": influence.markov(net, model)}
print(*doubts, sep="\n", end="")
for ax, (name, guess) in zip(show.panels(2, ylabel="simulated influence"), guesses.items()):
    show.theory(ax, guess, truth, name, linestyle="", marker=".", alpha=0.5)
    ax.set(xlabel=show.NAMES[name], title=f"τ = {kendall_tau(guess, truth):.2f}")

# %% [markdown]
# ## Three nodes by hand
#
# Throughout, $\gamma = 1$: a case gets one try at each neighbour, and then recovers. The paper's own
# example has two infected nodes with one between them.

# %%
three = sl.Network.from_edges([(1, 2), (2, 3)])
colours = [show.COLOURS[state] for state in ("infected", "susceptible", "infected")]
show.draw_network(show.panels(height=1), three, positions=[(0, 0), (1, 0), (2, 0)], colour=colours)
risk = sl.predict(three, sl.SIR(0.6, 1), method="exact", sources=[1, 3]).risk[2]
assert np.isclose(risk, 0.6 + 0.4 * 0.6)


# %% [markdown]
# Node 1 infects node 2 with chance $\beta$. Node 3 matters only if that failed, and so adds
# $(1-\beta)\beta$. The total is $2\beta-\beta^2$: at $\beta = 0.6$, a chance of 0.84.
#
# ## Why linear methods overcount
#
# Simply adding the two chances gives $2\beta = 1.2$, which is not even a probability. Yet that is what
# most centralities do. If $A$ is the adjacency matrix, with $A_{ij} = 1$ where $i$ can infect $j$, then
# $(\beta A)^t$ adds up the chances of all walks of $t$ steps. The **dynamics-sensitive** centrality is
# the row sum of $\beta A + \dots + (\beta A)^t$. Its first term is $\beta$ times degree, and for
# large $t$ its last is proportional to eigenvector centrality. From the second term on, it counts a
# node again each time that a walk reaches it.
#
# ## The sequential update
#
# The paper repairs this by letting spreaders take turns. Let $x_i(t)$ be the chance that $i$ is newly
# infected in step $t$. A matrix $M$ starts as $A$ transposed; wherever $i$ can infect $j$, its entry
# $M_{ji}$ holds the chance that $j$ is *still susceptible*. The source's row starts at zero. For each
# $i$ in turn (Eqs. 5 to 7):
#
# 1. $i$ infects $j$ with chance $C_{ji} = \beta\, M_{ji}\, x_i(t-1)$;
# 2. that much is taken off every nonzero entry in row $j$, since $j$ is now less likely to be
#    susceptible.
#
# At the end, $x_j(t) = \sum_i C_{ji}$. Influence is the sum of $x_j(t)$ over nodes and steps $t \ge 1$.

# %%
def as_printed(A, source, beta, steps):
    M, x, total = A.T.copy(), np.eye(len(A))[source], 0
    M[source] = 0
    for _ in range(steps):
        C = np.zeros_like(M)
        for i in range(len(A)):
            C[:, i] = beta * M[:, i] * x[i]
            M -= C[:, [i]] * (M > 0)
        x = C.sum(axis=1)
        total += x.sum()
    return total


# %% [markdown]
# ### Its closed form
#
# That needs an $N\times N$ matrix, and seems to depend on the order of turns. But all nonzero entries
# of row $j$ hold one number, $s_j$, and $i$'s turn just multiplies it by $1-\beta A_{ij}x_i$.
# Products do not care about order. After all the turns, what $s_j$ has lost is
#
# $$x_j(t) = s_j(t-1)\left[1-\prod_i\left(1-\beta A_{ij}\,x_i(t-1)\right)\right],
# \qquad s_j(t) = s_j(t-1)-x_j(t).$$
#
# This is lesson 1's **quenched mean field**, with recovery. It costs one pass over the edges a step.

# %%
def closed_form(A, source, beta, steps):
    x = np.eye(len(A))[source]
    s = 1 - x
    for _ in range(steps):
        x = s * (1 - np.prod(1 - beta * A * x[:, None], axis=0))
        s = s - x
    return len(A) - 1 - s.sum()


karate = sl.datasets.load("karate")
A, library = karate.to_scipy().toarray(), influence.markov(karate, sl.SIR(0.2, 1), steps=5)
for version in (as_printed, closed_form):
    assert np.allclose([version(A, v, 0.2, 5) for v in range(34)], library, rtol=1e-12)

# %% [markdown]
# ## How large is the outbreak?
#
# The paper's Fig. 2 uses a network of 1000 nodes, all of degree 20, with $\beta = 0.1$. We wire it at
# random, and start from one spreader and from twenty.

# %%
regular, brisk = sl.Network.from_networkx(nx.random_regular_graph(20, 1000, seed=seed)), sl.SIR(0.1, 1)
axes = show.panels(2, xlabel="step $t$", ylabel="others infected", ylim=(-30, 1000))
for ax, team in zip(axes, [[0], list(range(20))]):
    run = sl.simulate(regular, brisk, sources=team, steps=12, runs=RUNS, rng=seed)
    markov = influence.markov_set(regular, brisk, sources=team, steps=12)
    linear = [influence.dynamics_sensitive(regular, brisk, steps=t, check=False)[team].sum() for t in run.t]
    show.band(ax, run.t, run.cumulative - len(team), run.cumulative_se)
    show.theory(ax, run.t, markov, "markov")
    show.theory(ax, run.t, linear, "linear")
    ax.set_title("one spreader" if len(team) == 1 else f"{len(team)} spreaders")
    assert run.cumulative[8] - len(team) < markov[8] < linear[8]
show.legend_above(ax)

# %% [markdown]
# The linear method leaves the chart. The Markov process levels off, as it should, but usually runs high
# before it does.
# With one spreader the gap is wide: real outbreaks sometimes die at once, and a theory of independent
# nodes cannot express "all or nothing". With twenty spreaders that risk is gone.
#
# ### Networks without loops
#
# The paper finds the method accurate on a directed network without loops (Fig. 3). We use a
# **directed tree**, where it is even exact: each node has one possible infector, so there is nothing
# to multiply.

# %%
tree = sl.Network.from_edges([((v - 1) // 8, v) for v in range(1, 500)], directed=True)
left, right = show.panels(2)
for b, colour in zip([0.05, 0.1], show.shades(2)):
    run = sl.simulate(tree, sl.SIR(b, 1), sources=0, steps=5, runs=RUNS, rng=seed)
    show.band(left, run.t, run.cumulative - 1, run.cumulative_se, color=colour, label=f"β = {b}")
    left.plot(influence.markov_set(tree, sl.SIR(b, 1), sources=0), color=colour)
    right.plot(influence.markov(tree, sl.SIR(b, 1)),
               influence.simulated(tree, sl.SIR(b, 1), runs=RUNS, rng=seed), "o", color=colour)
right.axline((0, 0), slope=1, color="0.6", lw=1)
left.set(xlabel="step $t$", ylabel="others infected", title="from the root (lines: Markov)")
right.set(xlabel="Markov estimate", ylabel="simulated influence", title="from every node")
left.legend();

# %% [markdown]
# ## Where it fails
#
# Having no loops is not enough. Below, no arrow leads back, but both routes to `e` share the edge from
# `a` to `b`. They succeed or fail together, and the method takes them as independent.

# %%
kite = sl.Network.from_edges([tuple(arc) for arc in ["ab", "bc", "bd", "ce", "de"]], directed=True)
show.draw_layers(show.panels(height=2), kite, "a", ringed=["a"])
risks = {m: sl.predict(kite, sl.SIR(0.5, 1), method=m, sources="a").risk for m in ("exact", "quenched")}
assert np.isclose(risks["exact"]["e"], 0.5 * (1 - 0.75**2))  # b is infected, and then a route works
assert np.isclose(risks["quenched"]["e"], 1 - (1 - 0.5**3) ** 2)
pd.DataFrame(risks).T


# %% [markdown]
# ### Above the threshold, the ranking turns round
#
# A worse failure comes from that missing "all or nothing". In the estimate, a weak source passes on a small
# *fraction* of an infection, which cannot die out. Above the threshold that fraction grows until it fills
# the network, so in time every source scores about the same. What differences are left even point the wrong
# way: a source does not count itself, and a well-connected one would surely have been infected anyway. In
# truth, sources differ mainly in how often their outbreaks die early.
#
# Below, on the characters of *Les Misérables*, we follow the agreement as $\beta$ grows. Crosses mark where
# `markov` warns, which it does once its scores crowd under the best one.

# %%
cast = sl.datasets.load("les_miserables")


def checked_markov(net, model, steps):
    """The Markov estimate, and whether the library warned of it."""
    with sl.doubts() as doubts:
        return influence.markov(net, model, steps=steps), bool(doubts)


ax, rates = show.panels(xlabel="β", ylabel="Kendall's τ against simulation"), np.arange(1, 21) / 40
for steps, colour in zip([5, 10, None], show.shades(3)):
    taus, warned = np.zeros(len(rates)), np.zeros(len(rates), bool)
    for i, b in enumerate(rates):
        estimate, warned[i] = checked_markov(cast, sl.SIR(b, 1), steps)
        simulated = influence.simulated(cast, sl.SIR(b, 1), steps=steps, runs=RUNS, rng=seed)
        taus[i] = kendall_tau(estimate, simulated)
    ax.plot(rates, taus, color=colour, label=f"{steps or 'unlimited'} steps")
    ax.plot(rates[warned], taus[warned], "x", color=colour, markersize=7)
    assert warned[taus < 0.6].all()
ax.legend();


# %% [markdown]
# The remedy is `influence.simulated`, which holds at any $\beta$. It is cheap because, as in lesson 2's
# percolation, the luck of every edge can be drawn in advance, and one such sample serves every source.
#
# ## How good is the ranking?
#
# Sizes run high, but a ranking survives if they all run high together. The paper tests that up to
# $\beta = 0.1$ on four real networks, two of them directed.
# First, its Fig. 4: the ranking at each step, against simulation up to
# that step. We use 10,000 runs, or its own 100,000 if `size` is `"paper"`. Noise in a simulated
# ranking tends to lower $\tau$.

# %%
def by_step(net, beta, rng, runs):
    simulated = influence.simulated_by_step(net, sl.SIR(beta, 1), steps=6, runs=runs, rng=rng)["influence"]
    markov = influence.markov_by_step(net, sl.SIR(beta, 1), steps=6)
    return pd.DataFrame([{"step": t, "tau": kendall_tau(markov[t], simulated[t])} for t in range(2, 7)])


BETAS = lesson.pick([0.01, 0.05, 0.1], np.arange(1, 11) / 100)
static = lesson.load(["celegans_neural", "erdos971", "email_urv", "odlis"],
                     otherwise=["karate", "les_miserables"])
stepwise = lesson.sweep(by_step, static, beta=BETAS, runs=[RUNS])

# %%
axes = show.panels(len(static), xlabel="step $t$", sharey=True, height=2.9, xticks=range(2, 7))
for ax, (name, rows) in zip(axes, stepwise.groupby("network", sort=False)):
    for (b, line), colour in zip(rows.groupby("beta"), show.shades(len(BETAS))):
        ax.plot(line["step"], line["tau"], "o-", color=colour, label=f"β = {b}" * (b in (0.01, 0.05, 0.1)))
    ax.set_title(name)
axes[0].set_ylabel("Kendall's τ")
show.legend_above(axes[0])

# %% [markdown]
# Agreement is high throughout. At $\beta = 0.01$ it is limited by that noise, and at $\beta = 0.1$ it
# slips as $t$ grows. The paper's Fig. 5
# ties that slip to the quenched threshold $1/\Lambda_A$ of lesson 2: the further $\beta$ is past it, the
# sooner outbreaks are large. Four points are little to go on.

# %%
worst = stepwise[stepwise["beta"] == 0.1].groupby("network")["tau"].min()
ax = show.panels(xlabel="quenched threshold", ylabel="least τ at β = 0.1", height=2.8, xmargin=0.25)
for name, tau in worst.items():
    ax.plot(sl.threshold.quenched(static[name]), tau, "o", color=show.COLOURS["markov"], markersize=7)
    ax.annotate(f"  {name}", (sl.threshold.quenched(static[name]), tau), fontsize=9)

# %% [markdown]
# Next, Fig. 6 asks more: five Markov steps must rank the *final* outbreak size. Fig. 7 repeats the test
# for **SIS**, in which a recovered node is susceptible again, so $s_j = 1-x_j$, and every reinfection
# within 30 steps counts. SIS and the temporal networks below are slower to simulate, and get fewer runs.

# %%
RANKINGS = ["markov", "degree", "eigenvector"]


def agreement(net, beta, rng, runs, kind="SIR"):
    model, steps = (sl.SIR(beta, 1), None) if kind == "SIR" else (sl.SIS(beta, 1), 30)
    simulated = influence.simulated(net, model, steps=steps, runs=runs, rng=rng)
    markov = influence.markov(net, model, steps=steps or (5 if isinstance(net, sl.Network) else None))
    scores = [markov, influence.degree(net), influence.eigenvector(net)]
    return {name: kendall_tau(score, simulated) for name, score in zip(RANKINGS, scores)}


def agreement_panels(table, title):
    groups = table.groupby("network", sort=False)
    axes = show.panels(len(groups), xlabel="β", sharey=True, height=2.9)
    for ax, (name, rows) in zip(np.atleast_1d(axes), groups):
        for ranking in RANKINGS:
            show.theory(ax, rows["beta"], rows[ranking], ranking, marker="o")
        ax.set(title=name, ylabel=f"τ, {title}" if name == table["network"][0] else "")
    show.legend_above(ax)


# %%
final = lesson.sweep(agreement, static, beta=BETAS, runs=[RUNS])
agreement_panels(final, "SIR final size")
assert final.query("network in ['email_urv', 'celegans_neural']")["markov"].ge(0.89).all()
assert final["markov"].mean() > final[["degree", "eigenvector"]].mean().max()

# %%
few = {name: graph for name, graph in static.items() if lesson.paper or graph.n_nodes < 500}
sis = lesson.sweep(agreement, few, beta=BETAS, runs=[lesson.pick(2048, 5120)], kind=["SIS"])
agreement_panels(sis, "SIS")

# %% [markdown]
# The Markov ranking is the best of the three nearly everywhere. Degree keeps up only at the smallest
# $\beta$, where an outbreak rarely gets past the first neighbours, and eigenvector centrality only at
# the largest.
#
# ## When contacts come and go
#
# In a **temporal network**, step $t$ has its own matrix $A(t)$: the contacts in one window of time. The
# formula is unchanged. The paper does not state its windows. Ours are long enough that over half the
# nodes have a contact in the first, since with $\gamma = 1$ a source gets no second chance. This is
# its Fig. 8.

# %%
WINDOWS = {"workplace": "2d", "primary_school": "3h", "email_eu_dept1": "60d", "email_eu_dept2": "60d"}
timed = {}
for name, window in WINDOWS.items():
    timed |= lesson.load([name], window=window)
if not timed:
    rng = np.random.default_rng(seed)
    made_up = [(u, v, t) for t in range(8) for u, v in karate.edges() if rng.random() < 0.6]
    timed = {"karate, at random times": sl.TemporalNetwork.from_contacts(made_up)}
temporal = lesson.sweep(agreement, timed, beta=BETAS, runs=[lesson.pick(2048, 20_000)])
agreement_panels(temporal, "temporal SIR")

# %%
ranges = {"SIR by step": (stepwise["tau"], "0.915 to 1.0"),
          "SIR final size": (final["markov"], "0.893 to 0.995"),
          "SIS": (sis["markov"], "0.865 to 1.0"), "temporal": (temporal["markov"], "0.923 to 0.992")}
pd.DataFrame({name: {"our τ": f"{taus.min():.3f} to {taus.max():.3f}", "printed": printed}
              for name, (taus, printed) in ranges.items()}).T

# %% [markdown]
# The ranges are alike. Ours depend a little on the number of runs: at $\beta = 0.01$ most influences are
# tiny and close together, and a short simulation cannot order them.
#
# ### What flattening time gets wrong
#
# Degree and eigenvector centrality did badly just now because they see the *flattened* network, of
# all pairs that ever meet, whereas a source can use only its contacts in the first window. Flattening
# also invents routes. If `b` meets `c` and only afterwards meets `a`, then nothing can get from `a`
# to `c`. Below, flattening overstates influence and scrambles the ranking.

# %%
late = sl.TemporalNetwork.from_contacts([("b", "c", 0), ("a", "b", 1)])
assert influence.markov(late, sl.SI(1))["a"] == 1 and influence.markov(late.flatten(), sl.SI(1))["a"] == 2

name, contacts = next(iter(timed.items()))
simulated = influence.simulated(contacts, sl.SIR(0.1, 1), runs=RUNS, rng=seed)
versions = {"in time": contacts, "flattened": contacts.flatten()}
for ax, (how, graph) in zip(show.panels(2, ylabel="simulated influence"), versions.items()):
    estimate, _ = checked_markov(graph, sl.SIR(0.1, 1), contacts.n_steps)
    show.theory(ax, estimate, simulated, "markov", linestyle="", marker="o")
    ax.axline((0, 0), slope=1, color="0.6", lw=1)
    ax.set(xlabel=f"Markov estimate, {how}", title=f"{name}: τ = {kendall_tau(estimate, simulated):.2f}")


# %% [markdown]
# ## The best team
#
# The ten best spreaders are not the best team of ten: they tend to be neighbours, and infect the same
# people. The paper proposes, without trying it, a **greedy** choice: add whichever node most raises the
# team's Markov estimate. True influence never falls as a team grows, and has diminishing returns. For any such
# score the greedy team gets at least $1-1/e = 63\%$ of the best possible (Nemhauser et al. 1978; Kempe et al.
# 2003). The Markov estimate loses these properties as it saturates, so `select` samples the true gains
# instead, and `method="markov"` gives the paper's proposal. We judge the teams by fresh simulations.

# %%
def teams(net, beta, rng, k=10):
    """How many each team of k infects in the end."""
    spread, k = sl.SIR(beta, 1), min(k, net.n_nodes)
    with sl.doubts():
        by_markov = influence.select(net, spread, k=k, steps=None, method="markov", effort=0.01)
    chosen = {"greedy": influence.select(net, spread, k=k, steps=None, effort=0.3), "markov": by_markov,
              "degree": influence.degree(net).nlargest(k).index}
    return {name: sl.simulate(net, spread, sources=team, runs=4000, rng=rng).cumulative[-1]
            for name, team in chosen.items()}


arenas = {"les_miserables": cast} | lesson.load(["jazz", "email_urv"])
by_team = lesson.sweep(teams, arenas, beta=[0.03, 0.07, 0.12, 0.2])
axes = np.atleast_1d(show.panels(len(arenas), xlabel="β", ylabel="share of the sampled team's spread"))
for ax, (title, rows) in zip(axes, by_team.groupby("network", sort=False)):
    for by, label in {"greedy": "greedy, sampled", "markov": "greedy, Markov", "degree": "top degrees"}.items():
        show.theory(ax, rows["beta"], rows[by] / rows["greedy"], by, marker="o", label=label)
    ax.set_title(title)
show.legend_above(axes[0])

# %% [markdown]
# The Markov team keeps up at small $\beta$, and falls far behind once the estimate saturates. Each sampled
# team comes with its spread, and with a proven floor under its ratio to the best possible team. Here is
# this lesson's own network, within five steps.

# %%
team = influence.select(net, model, k=min(10, net.n_nodes))
print(f"{team.spread:.1f} ± {team.spread_se:.1f} infected: at least {team.ratio:.0%} of the best team's")
team.to_frame()


# %% [markdown]
# ## Explore
#
# **Does the best spreader change with $\beta$ or with time?** Darker nodes are more influential by
# simulation, and the top three are ringed. On the right, see when the Markov estimate stops agreeing.

# %%
def ranking(beta=0.1, steps=3):
    truth = influence.simulated(cast, sl.SIR(beta, 1), steps=steps, runs=3000, rng=seed)
    estimate, warned = checked_markov(cast, sl.SIR(beta, 1), steps)
    left, right = show.panels(2, height=3.8)
    show.draw_network(left, cast, colour=truth, cmap="Oranges", ringed=truth.nlargest(3).index,
                      title=f"best by simulation: {truth.idxmax()}")
    show.theory(right, truth, estimate, "markov", linestyle="", marker="o")
    right.axline((0, 0), slope=1, color="0.6", lw=1)
    verdict = ", with a warning" if warned else ""
    right.set(xlabel="simulated influence", ylabel="Markov estimate",
              title=f"best by Markov: {estimate.idxmax()} (τ = {kendall_tau(estimate, truth):.2f}{verdict})")


show.explore(ranking, beta=(0.02, 0.6, 0.02), steps=(1, 10, 1))


# %% [markdown]
# **Can you beat the greedy team?** Hold Ctrl (or ⌘) to choose several members of the karate club. The
# greedy team always has as many as yours.

# %%
def your_team(team=(0, 1, 2), beta=0.2):
    team, spread = list(team) or [0], sl.SIR(beta, 1)
    rivals = {"yours": team, "greedy": influence.select(karate, spread, k=len(team))}
    for ax, (name, members) in zip(show.panels(2, height=3.8), rivals.items()):
        run = sl.simulate(karate, spread, sources=members, steps=5, runs=5000, rng=seed)
        show.draw_network(ax, karate, colour=run.risk, cmap="Oranges", vmin=0, vmax=1.5, ringed=members,
                          labels=True, title=f"{name}: {run.cumulative[-1]:.1f} infected, "
                                             f"± {1.96 * run.cumulative_se[-1]:.1f}")


show.explore(your_team, beta=(0.05, 0.6, 0.05), team=karate.labels.tolist())

# %% [markdown]
# ## Exercises
#
# Each solution is folded in the cell below its question; click to open it.
#
# **1.** Show that after one step the Markov ranking is the ranking by degree.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# Only the source is infected, so each of its neighbours is infected with chance beta.
assert np.allclose(influence.markov(karate, sl.SIR(0.2, 1), steps=1), 0.2 * influence.degree(karate))

# %% [markdown]
# **2.** For how many steps is the Markov estimate exact on *any* network? Check on the Florentine
# families with three of them removed, which is small enough for `exact`.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# Two. After one step the source's neighbours really are independent; after two, nodes share causes.
florence = sl.datasets.load("florentine").without(["Pazzi", "Ginori", "Acciaiuoli"])
exact = sl.predict(florence, sl.SIR(0.4, 1), method="exact", sources="Medici", steps=4).cumulative - 1
markov = influence.markov_set(florence, sl.SIR(0.4, 1), sources="Medici", steps=4)
assert np.allclose(markov[:3], exact[:3]) and markov[4] > exact[4]

# %% [markdown]
# **3.** A star with 8 leaves, and a separate star with 3. Whom does `select` pick second, and whom would
# the single scores pick at $\beta = 0.8$?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# The greedy team covers the other star. The second-best single node is a leaf of the large one.
stars, keen = nx.disjoint_union(nx.star_graph(8), nx.star_graph(3)), sl.SIR(0.8, 1)
assert influence.select(stars, keen, k=2) == [0, 9]
assert influence.simulated(stars, keen, rng=seed).nlargest(2).index[1] in range(1, 9)

# %% [markdown]
# **4.** Contacts run along a chain, `0–1`, `1–2`, `2–3`, in that order. With $\beta = 1$ and no recovery,
# what is each node's influence?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# Node 3 meets 2 only when 2's other contact is over, and node 2 meets 1 too late to reach 0.
chain = sl.TemporalNetwork.from_contacts([(0, 1, 0), (1, 2, 1), (2, 3, 2)])
assert influence.markov(chain, sl.SI(1)).tolist() == [3, 3, 2, 1]

# %% [markdown]
# ## Summary
#
# - Linear centralities count a node once for every walk that reaches it. The Markov process, which is
#   the quenched mean field, counts it at most once.
# - Before it saturates it usually overstates sizes, but ranks well, with directions, reinfection and time.
#   Well above the threshold its ranking turns round, and simulation is the answer.
# - Choose a team by what each member truly adds, and keep the order of contacts if you have it.
#
# All our theories so far assumed few short loops. The last lesson is about networks that are full of
# them: [how does geometry shape the start?](05_dimension.ipynb)
#
# ## References
#
# - J.-H. Lin, Z. Yang, J.-G. Liu, B.-L. Chen and C. J. Tessone. *Rank the spreading influence of nodes
#   using dynamic Markov process.* Its Erdős network could not be found, and `erdos971` is the nearest.
# - G. L. Nemhauser, L. A. Wolsey and M. L. Fisher (1978), and D. Kempe, J. Kleinberg and É. Tardos (2003),
#   for the greedy guarantee.
# - The networks' credits and licences are in `sl.datasets.catalog()`.
