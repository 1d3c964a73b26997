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
# # How does geometry shape the start?
#
# On a random network an outbreak grows exponentially. On a road map or a power grid it cannot: it spreads
# as a patch, and only the patch's rim is in touch with anyone new. Moore and colleagues (2024) describe
# such a network by its **dimension**, and build from it a model of early spreading with just two
# variables. We fit the dimension, derive the model, and see how far to trust it.
#
# **You need** the SIR model of [lesson 2](02_threshold.ipynb), the spindle of
# [lesson 1](01_spindle.ipynb), and the idea of maximum likelihood. **It runs** in under a minute. The
# course starts at [your network](00_your_network.ipynb).

# %% tags=["parameters"]
network = "power_grid"  # a name from sl.datasets.catalog(), or the path of a file
beta = 0.1  # the chance of infection in one step, for this network's own figure
gamma = 0.05  # the chance of recovery, likewise
seed = 0
size = "quick"  # "paper" runs the paper's full grids
scheduler = ""  # for the grids: "" is threads, "local" or an address is Dask
store = ""  # a folder that keeps the grids' finished cells

# %%
from functools import partial

import numpy as np
import pandas as pd
from spreadlib.generators import lattice, preferential_attachment, small_world

import spreadlib as sl
from spreadlib import dimension
from spreadlib import display as show

own_model, PAPER = sl.SIR(beta, gamma, exposure="once"), sl.SIR(0.1, 0.05, exposure="once")
lesson = show.Lesson(network, seed, size, scheduler, store, default="power_grid",
                     stand_in=lambda: small_world(lattice(50), 0.01, rng=0))
net = lesson.simple()
# Simulation is drawn beside every theory here, so the library need not check them as well.
predict = partial(sl.predict, check=False)
reproduction_numbers = partial(dimension.reproduction_numbers, check=False)

# %% [markdown]
# Here is the answer in one figure. Three standard theories let the outbreak explode. The dimensional
# model, which knows only three numbers about the network, stays much nearer to the simulation.

# %%
FOUR = ["homogeneous", "heterogeneous", "quenched", "dimensional"]


def early(net, model, rng, runs, methods=FOUR):
    """The simulation and the predictions, for as long as the dimensional model is valid."""
    steps = max(dimension.t_max(net, model), 1)
    truth = sl.simulate(net, model, steps=steps, runs=runs, rng=rng)
    return truth, [predict(net, model, method=m, steps=steps) for m in methods]


def draw_early(ax, net, model, runs=500, **options):
    truth, guesses = early(net, model, seed, runs)
    top = 1.5 * max(guesses[-1].affected[-1], truth.affected[-1])
    show.plot_methods(ax, truth, guesses, ylim=(0, top), **options)


ax = show.panels()
draw_early(ax, net, own_model, title=show.plain(net.name))
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5));

# %% [markdown]
# This paper uses a different rule of infection from the other four, which we call `exposure="once"`. A
# node with *any* infected neighbour is infected with chance $\beta$, however many there are. (The paper
# writes $\lambda$ for $\beta$.) Outbreaks start at one random node, and those that die count in the mean.
#
# ## Counting by hand
#
# On a ring, 2 nodes lie at each distance $r$ from you. On a square grid there are 4 at distance 1, then 8,
# then 12: $4r$. In a space of dimension $D$, a ball's surface grows like $r^{D-1}$. So we model the mean
# number of nodes at distance $r$ as (the paper's Eq. 2)
#
# $$u(r) = \alpha\, r^{D-1}, \qquad 1 \le r \le r_{\max}.$$
#
# The ring has $D = 1$ and $\alpha = 2$, and the grid $D = 2$ and $\alpha = 4$. Past some $r_{\max}$ the
# network runs out. This $u(r)$ is just $N$ times lesson 1's network spindle.

# %%
left, right = show.panels(2)
for ax, graph, root, xy in [(left, lattice(9, 1), 0, None),
                            (right, lattice(9), 40, np.column_stack(np.divmod(range(81), 9)))]:
    distance = sl.spindle.layer_of(graph, root).sort_index()
    if xy is not None:  # hide the edges that wrap round
        graph = sl.Network.from_edges([e for e in graph.edges() if e[1] - e[0] in (1, 9)], nodes=range(81))
    show.draw_network(ax, graph, positions=xy, colour=distance, cmap="viridis_r", ringed=[root],
                      labels=False, title=f"by distance: {distance.value_counts().sort_index()[:5].tolist()}")
    ax.set_aspect("equal")

# %% [markdown]
# On logarithmic axes a power law is a straight line of slope $D-1$. A road map follows one surprisingly
# well, with a dimension that need not be a whole number.

# %%
torus = lattice(100)
maps = {"ring": lattice(201, 1), "100 × 100 torus": torus} | lesson.load(["euroroad"])
for ax, (name, graph) in zip(show.panels(len(maps), log="xy", xlabel="distance $r$"), maps.items()):
    fit = dimension.fit(graph)
    ax.plot(fit.counts["nodes"], "k.", label="counted")
    law = fit.counts["fitted"].loc[: fit.r_max]
    show.theory(ax, law.index, law, "dimensional", label="fit, up to $r_{max}$", linewidth=2.5)
    ax.set(ylabel="mean number of nodes", ylim=(0.8, 300),
           title=f"{name}: D = {fit.dimension:.2f}, α = {fit.alpha:.2f}")
show.legend_above(ax)


# %% [markdown]
# ## The likelihood fit
#
# Let $n(s)$ count the ordered pairs of nodes at distance $s$. Fix a cutoff $c$, and take a random pair
# among the $M = \sum_{s\le c} n(s)$ within it. The model gives it distance $s$ with chance $s^{D-1}/Z$,
# where $Z = \sum_{s\le c} s^{D-1}$. Minus the mean log-likelihood of a pair is then
#
# $$L = \log Z - (D-1)\,\frac{1}{M}\sum_{s\le c} n(s)\log s,$$
#
# and we choose the $D \ge 1$ that minimises it. A longer cutoff has more outcomes and so a larger $L$; a
# blind guess among $c$ distances would score $\log c$. So $r_{\max}$ is the cutoff at which the fit beats
# that guess by most. Last, $\alpha = M/(NZ)$ makes the totals match. (The paper's supplement is not at hand;
# these details follow its authors' program, whose output we compare with below.)

# %%
def plain_fit(graph):
    pairs, tried = sl.distance_histogram(graph).pairs[1:], []
    D = np.arange(1, 8, 0.0005)[:, None]
    for c in range(2, len(pairs) + 1):
        s, n = np.arange(1, c + 1), pairs[:c]
        Z = (s ** (D - 1)).sum(axis=1)
        L = np.log(Z) - (D[:, 0] - 1) * (n @ np.log(s)) / n.sum()
        tried.append((L.min() - np.log(c), D[L.argmin(), 0], n.sum() / graph.n_nodes / Z[L.argmin()], c))
    return min(tried)[1:]


rewired = small_world(lattice(30), 0.02, rng=seed).largest_component()
fit = dimension.fit(rewired)
assert np.allclose(plain_fit(rewired), [fit.dimension, fit.alpha, fit.r_max], rtol=2e-3)
fit

# %% [markdown]
# ## The dimensional model
#
# Let $I$ and $R$ be the numbers infected and recovered, and $\nu$ the new infections in a step. Then
# $I \leftarrow I + \nu - \gamma I$ and $R \leftarrow R + \gamma I$ (Eq. 1). All the work is in $\nu$. Picture
# the outbreak as a ball, as in the paper's Fig. 1.

# %%
show.draw_front(show.panels(height=3))


# %% [markdown]
# **How big is the ball?** It holds $I+R = 1+\sum_{s\le r}u(s)$ nodes. Replace the sum by an integral from
# $1/2$ to $r+1/2$, and solve for the radius (Eq. 3):
#
# $$r = \left(\frac{D}{\alpha}(I+R-1)+2^{-D}\right)^{1/D}-\frac12 .$$
#
# **How much of its rim is infectious?** The newest cases are on the rim. If all $I$ are there, their share
# of it is (Eq. 5) $\;a = \min\left(1,\; I/u(r)\right)$.
#
# **How many links lead inward from the next shell?** One edge of each node there must point inward,
# or the node would lie further out. Its other $\langle k\rangle-1$ edges, with $\langle k\rangle$ the
# mean degree, can end at $r$, $r+1$ or $r+2$. Sharing them out by the sizes of those shells gives
# (Eq. 6)
#
# $$b = 1+(\langle k\rangle-1)\,\frac{u(r)}{u(r)+u(r+1)+u(r+2)}.$$
#
# **So how many are infected?** Each of the $u(r+1)$ nodes is exposed unless all its $b$ inward links miss
# (Eq. 4):
#
# $$\nu = \beta\, u(r+1)\left[1-(1-a)^b\right].$$
#
# In the first step the ball is one node, and $\nu = \beta\alpha$. The model holds while shell $r+1$ is within
# $r_{\max}$. We call the last such step $t_{\max}$.

# %%
def plain_model(D, alpha, k, beta, gamma, steps):
    def u(r):
        return alpha * r ** (D - 1)

    course = [(1, 0), (1 + beta * alpha - gamma, gamma)]
    while len(course) <= steps:
        ill, over = course[-1]
        r = (D / alpha * (ill + over - 1) + 2**-D) ** (1 / D) - 0.5
        a, b = min(1, ill / u(r)), 1 + (k - 1) * u(r) / (u(r) + u(r + 1) + u(r + 2))
        course.append((ill + beta * u(r + 1) * (1 - (1 - a) ** b) - gamma * ill, over + gamma * ill))
    return np.array(course).T


library = predict(torus, PAPER, method="dimensional", steps=100)
assert np.allclose(plain_model(2, 4, 4, 0.1, 0.05, 100), [library.infected, library.recovered])

# %% [markdown]
# ### Its reproduction number
#
# When $I$ is tiny, $1-(1-a)^b \approx ab$, so $\nu \approx \beta\, b\, I\, u(r+1)/u(r)$. The
# **reproduction number** $R_0 = \nu/(\gamma I)$ (no relation of $R$) is new cases for each recovery,
# so infections grow if it exceeds 1. For $D > 1$ it is infinite at $r = 0$, so the paper takes it at
# $r = 1$ (Eq. 7):
#
# $$R_0 = \frac{\beta}{\gamma}\left(1+\frac{\langle k\rangle-1}{1+2^{D-1}+3^{D-1}}\right)2^{D-1}.$$
#
# ### Three benchmarks
#
# Each rival says how likely a susceptible node is to have an infected neighbour, multiplies by $\beta$, and
# gets its $R_0$ by linearising. Unlike lesson 2's mean field, these do not discount the edge by which
# the infection came. PDMC stands for probabilistic discrete Markov chain.
#
# | Model | A neighbour is infected with chance | $R_0$ |
# |---|---|---|
# | homogeneous | $I/N$, and there are $\langle k\rangle$ of them | $\beta\langle k\rangle/\gamma$ |
# | heterogeneous | the infected share of all edge ends | $\beta\langle k^2\rangle/(\gamma\langle k\rangle)$ |
# | quenched (the paper's PDMC) | its own $I_j$, starting from $1/N$ everywhere | $\beta\Lambda_A/\gamma$ |
#
# Our fits and reproduction numbers agree with the output of the authors' program.

# %%
printed = sl.published.table("dimension_fits").set_index("network")
real, rows = lesson.load(["school27", "erdos992", "power_grid"]), {}
for name, graph in (real | {"lattice2d_100": torus}).items():
    fit, r0 = dimension.fit(graph), reproduction_numbers(graph, PAPER)
    rows[name] = [fit.dimension, fit.alpha, fit.r_max, dimension.t_max(fit, PAPER), *r0]
columns = ["D", "alpha", "r_max", "t_max", "R0_dimensional", "R0_hom_mf", "R0_het_mf", "R0_pdmc"]
ours = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
assert np.allclose(ours, printed.loc[ours.index, columns], rtol=0, atol=1e-5)
pd.concat({"ours": ours, "authors": printed.loc[ours.index, columns]}).swaplevel().loc[list(ours.index)]

# %% [markdown]
# ## Early curves
#
# This is the paper's Fig. 2, with $\beta = 0.1$ and $\gamma = 0.05$. We show infected plus recovered, where
# it shows the recovered alone. Each panel ends at $t_{\max}$. On the torus, where all nodes are alike, the
# three benchmarks coincide.

# %%
N, RUNS = lesson.pick(1000, 10_000), lesson.pick(256, 1024)
gallery = {"torus": torus, "Barabási–Albert": preferential_attachment(10_000, 4, rng=seed)} | real
axes = show.panels(len(gallery), columns=3, height=2.9)
for ax, (name, graph) in zip(axes, gallery.items()):
    draw_early(ax, graph, PAPER, RUNS, title=name, legend=False)
show.legend_above(axes[0])


# %% [markdown]
# The paper's error is the distance between predicted and simulated $(S, I, R)$, in nodes, averaged up to
# $t_{\max}$. We add two columns that it does not show: how many nodes the dimensional model and the
# simulation say are affected at the end.

# %%
def errors(net, rng, beta=0.1, gamma=0.05, exposure="once", methods=FOUR):
    truth, guesses = early(net, sl.SIR(beta, gamma, exposure), rng, RUNS, methods)
    row = {g.method: round(dimension.euclidean_error(g, truth, steps=truth.t[-1]), 6) for g in guesses}
    return row | {"best": min(row, key=row.get), "model at end": guesses[3].affected[-1],
                  "simulated at end": truth.affected[-1], "±": truth.cumulative_se[-1]}


scores = lesson.sweep(errors, gallery).set_index("network")
assert (scores["best"].reindex(["torus", "school27", "power_grid"]).dropna() == "dimensional").all()
scores.round(1)


# %% [markdown]
# The dimensional model wins by a wide margin where distances are long. Where $r_{\max}$ is only a few links,
# as on the BA and Erdős networks, the window is short and the homogeneous model can win. On the Erdős
# network, where the paper puts the dimensional model first, the two are within noise of each other.
#
# **Best is not the same as accurate.** Compare the last columns: by $t_{\max}$, the dimensional model
# is about four times too high on the power grid, and nearly half too low on the torus.
#
# ## Maps of the best model
#
# The paper's Fig. 3 asks which model has the least error as the network changes, and then as the disease
# does. (To save time, the quick run uses small networks from here on.) There are three families of
# networks: rings with a share $p$ of edges rewired; lattices; and networks grown by degree, in which
# a newcomer's later links come from a walk of $q$ steps from its earlier ones, so that a small
# *inclusivity* $q$ keeps them local.

# %%
def build(family, x, degree, nodes):
    if family == "ring":
        return small_world(lattice(nodes, 1, degree), x, rng=seed).largest_component()
    if family == "lattice":
        return lattice(round(nodes ** (1 / x)), x, degree, rng=seed).largest_component()
    return preferential_attachment(nodes, degree, inclusivity=x, rng=seed)


def on_family(family, x, degree, rng):
    return errors(build(family, x, degree, N), rng)


DEGREES = lesson.pick([6, 8, 12], [8, 10, 12, 14, 16, 18, 20])
FAMILIES = {"ring": ("rewiring p", lesson.pick([0.003, 0.03, 0.3], [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1])),
            "lattice": ("lattice dimension", lesson.pick([1, 2, 3], [1, 2, 3, 4])),
            "grown": ("inclusivity q", lesson.pick([1, 3, np.inf], [1, 2, 3, 4, 6, 8, np.inf]))}
by_structure = {name: lesson.sweep(on_family, family=[name], x=values, degree=DEGREES)
                for name, (_, values) in FAMILIES.items()}

# %%
RATES = lesson.pick([0.05, 0.2, 0.8], [0.02, 0.05, 0.1, 0.2, 0.4, 0.8])
places = gallery if lesson.paper else {"32 × 32 torus": lattice(32)} | dict(list(gallery.items())[1:])
by_rates = lesson.sweep(errors, places, beta=RATES, gamma=RATES)
axes = show.panels(3 + len(places), height=2.7)
for ax, (name, table) in zip(axes, by_structure.items()):
    show.best_map(ax, table.pivot(index="degree", columns="x", values="best"), FOUR * (name == "ring"),
                  xlabel=FAMILIES[name][0], ylabel="mean degree", title=name)
for ax, (name, table) in zip(axes[3:], by_rates.groupby("network", sort=False)):
    show.best_map(ax, table.pivot(index="gamma", columns="beta", values="best"),
                  xlabel="β", ylabel="γ", title=name)
shares = {name: (t["best"] == "dimensional").mean()
          for name, t in [*by_structure.items(), *by_rates.groupby("network", sort=False)]}
print("Share of cells won by the dimensional model:", {k: f"{v:.0%}" for k, v in shares.items()})
assert shares["ring"] > 0.5


# %% [markdown]
# The dimensional model holds most of the rings, as the paper found. It gives way where recovery is
# fast next to infection: there the outbreak is no solid ball with an infectious rim, and mostly dies
# out.
#
# The paper also has it winning on lattices over a wide range of degrees, and that is **not
# reproduced**: it loses on most of our denser ones. There the real outbreak overruns the network long
# before the model's ball does, and a mean field that does so at once is nearer. (On a lattice the
# three rivals coincide, and the first is shown.)
#
# ## Does $R_0$ foretell the final size?
#
# We simulate to the end and shade by the fraction ever infected (Fig. 4), with $\beta = 0.1$ and
# $\gamma = 0.2$ in the first two panels. Over that go lines of equal $R_0$. A useful $R_0$ has lines
# that follow the shades.

# %%
def outcome(net, rng, beta=0.1, gamma=0.2):
    model = sl.SIR(beta, gamma, exposure="once")
    final = sl.simulate(net, model, runs=FINAL_RUNS, rng=rng).cumulative[-1] / net.n_nodes
    return {"final": final, **reproduction_numbers(net, model)}


def family_outcome(family, x, degree, rng):
    return outcome(build(family, x, degree, N), rng)


FINAL_RUNS = lesson.pick(256, 512)
SPARSE = lesson.pick([6, 8, 10, 12], [8, 10, 12, 14, 16])
views = {name: (lesson.sweep(family_outcome, family=[name], x=FAMILIES[name][1], degree=SPARSE),
                "x", "degree", FAMILIES[name][0]) for name in ("ring", "lattice")}
for name, graph in {"torus": lattice(round(N**0.5)), "BA": preferential_attachment(N, 4, rng=seed)}.items():
    views[name] = (lesson.sweep(outcome, [graph], beta=RATES, gamma=RATES), "beta", "gamma", "β")

# %%
axes = show.panels(4, height=3.3)
for ax, (name, (table, x, y, label)) in zip(axes, views.items()):
    colours = show.level_map(ax, table, x, y, "final", FOUR, xlabel=label, title=name,
                             ylabel="γ" if y == "gamma" else "mean degree")
axes[-1].figure.colorbar(colours, label="final fraction")
show.legend_above(axes[0])
by_shape = pd.concat([views["ring"][0], views["lattice"][0]])
by_shape[FOUR].corrwith(by_shape["final"], method="spearman").to_frame("rank correlation with final size").T

# %% [markdown]
# In the first two panels the three standard lines are nearly flat: they see degree, but not the rewiring or
# the dimension on which the outcome also depends. Only the dimensional $R_0$ tilts as the edge of the
# pale region does. But once an outbreak takes off, its size depends mostly on degree. So by rank
# correlation the dimensional $R_0$ is not reliably better: a little ahead on the quick grid, and
# behind on the full one. In the last two, every $R_0$ is a multiple of $\beta/\gamma$, so all have
# the same diagonal lines.
#
# ## Where it fails: beyond the paper's rule
#
# Does the verdict survive the usual rule, in which each infected neighbour transmits by itself? The bracket
# in Eq. 4 then becomes $1-(1-\beta a)^b$, with no $\beta$ in front. This rule also lets message passing
# compete, run from actual single sources.

# %%
rivals = [*FOUR, "message_passing"]
usual = lesson.sweep(errors, places, exposure=["per_neighbour"], methods=[rivals]).set_index("network")
usual[[*rivals, "best", "model at end", "simulated at end"]].round(1)

# %% [markdown]
# Message passing beats all three mean fields, and takes first place from the dimensional model on
# several networks, at the price of unknowns on every edge. It both knows the source, which they smear
# over the whole network, and has no echo; this test does not separate the two. The dimensional model
# still beats the paper's own rivals where distances are long.
#
# The plainest failure is to run past $t_{\max}$. Nothing in the model knows that the network ends.

# %%
ax, graph = show.panels(), lattice(20)
last = dimension.t_max(graph, PAPER)
draw = [predict(graph, PAPER, method="dimensional", steps=3 * last)]
show.plot_methods(ax, sl.simulate(graph, PAPER, steps=3 * last, rng=seed), draw, title="a torus of 400 nodes")
ax.axvspan(last, 3 * last, color="0.93", zorder=0, label="past $t_{max}$")
ax.legend()
assert draw[0].susceptible[-1] < 0
print(draw[0].note)


# %% [markdown]
# ## Explore
#
# **For which $D$ does the number infected level off, rather than grow?** And can you find rates at which
# $R_0 > 1$ on the title, yet the outbreak fades?

# %%
def geometry(D=2.0, alpha=4.0, beta=0.1, gamma=0.05):
    curves = dimension.curves(sl.SIR(beta, gamma, "once"), dimension=D, alpha=alpha, mean_degree=4,
                              n_nodes=0, steps=150)
    r0 = beta / gamma * (1 + 3 / (1 + 2 ** (D - 1) + 3 ** (D - 1))) * 2 ** (D - 1)
    ax = show.panels(log="y", xlabel="step $t$", ylabel="nodes", ylim=(0.1, 1e6), title=f"R₀ = {r0:.2f}")
    for state in ("infected", "recovered"):
        show.theory(ax, curves.t[1:], getattr(curves, state)[1:], state)
    ax.legend(loc="upper left")


show.explore(geometry, D=(1, 5, 0.25), alpha=(1, 8, 0.5), beta=(0.02, 0.5, 0.02), gamma=(0.01, 0.8, 0.01))


# %% [markdown]
# **How few shortcuts does it take to raise the dimension of a grid by one?** The slider sets the percentage
# of edges that are rewired.

# %%
def shortcuts(percent=1.0):
    graph = small_world(lattice(24), percent / 100, rng=seed).largest_component()
    fit = dimension.fit(graph)
    left, right = show.panels(2)
    left.plot(fit.counts["nodes"], "k.")
    show.theory(left, range(1, fit.r_max + 1), fit.counts["fitted"][: fit.r_max], "dimensional")
    left.set(xlabel="distance $r$", ylabel="mean number of nodes", title=f"D = {fit.dimension:.2f}")
    draw_early(right, graph, sl.SIR(0.2, 0.1, "once"), runs=256)


show.explore(shortcuts, percent=(0, 30, 0.5))

# %% [markdown]
# ## Exercises
#
# Each solution is folded in the cell below its question; click to open it.
#
# **1.** A cubic lattice has $4r^2+2$ nodes at distance $r$. What will the fit give, and why not exactly $D = 3$?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# The "+ 2" lifts the first shells above a pure power law, which flattens the slope a little.
cubic = dimension.fit(lattice(21, 3))
assert 2.8 < cubic.dimension < 3
cubic

# %% [markdown]
# **2.** Work out the dimensional $R_0$ of a ring by hand, in units of $\beta/\gamma$. What do the others say?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# With D = 1 and degree 2, it is (1 + 1/3) × 1. The others all give the degree.
r0 = reproduction_numbers(lattice(50, 1), sl.SIR(0.1, 0.1, "once"))
assert np.allclose(r0, [4 / 3, 2, 2, 2])

# %% [markdown]
# **3.** Check that $R_0 = 1$ is the model's turning point. Put a tiny number of infected nodes on a ball of
# radius 1 in the torus, and compare new infections with recoveries.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# A ball of radius 1 holds 1 + (α / D)(1.5^D - 0.5^D) = 5 nodes. On the torus R0 is 3β/γ.
for b, grows in [(0.09, False), (0.11, True)]:
    new = dimension.new_infections(sl.SIR(b, 0.3, "once"), infected=1e-9, affected=5, dimension=2, alpha=4,
                                   mean_degree=4)
    assert (new > 0.3 * 1e-9) == grows

# %% [markdown]
# **4.** Fit the dimension of the karate club. Why should you not quote it?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
# It rests on two distances, and a straight line fits any two points.
club = dimension.fit(sl.datasets.load("karate"))
assert club.r_max == 2 and not club.reliable
club

# %% [markdown]
# ## Summary
#
# - Where the number of nodes at distance $r$ grows like a power, outbreaks grow like a power too, and mean
#   fields that assume mixing are far too fast.
# - Two variables and three numbers capture that, up to $t_{\max}$, though only to within a factor of a few.
# - The dimensional $R_0$ responds to structure that the usual ones cannot see.
#
# That completes the five questions. Now put them to [your own network](00_your_network.ipynb).
#
# ## References
#
# - J. M. Moore, M. Small, G. Yan, H. Yang, C. Gu and H. Wang (2024). Network spreading from network
#   dimension. *Physical Review Letters* 132, 237401.
# - The networks' credits and licences are in `sl.datasets.catalog()`.
