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
# # 5. How does geometry shape the start?
#
# On a randomly wired network an outbreak grows exponentially, since every new case has
# fresh neighbours. On a road map or a power grid it cannot. It spreads as a patch, and
# only the patch's rim is in touch with anyone new.
#
# Moore and colleagues (2024) describe such a network by its **dimension**, and build
# from it a model of early spreading with just two variables. We fit the dimension,
# derive the model, show that it makes outbreaks grow like a power of time, and see how
# far to trust it.
#
# **You need** the SIR model of [lesson 2](02_threshold.ipynb), the layers of [lesson
# 1](01_spindle.ipynb), and the idea of maximum likelihood. **It runs** in about 35
# seconds.

# %% tags=["parameters"]
network = "power_grid"  # a name from sl.datasets.catalog(), or the path of a file
beta = 0.1  # the chance of infection in one step, for this network's own figure
gamma = 0.05  # the chance of recovery, likewise
seed = 0
size = "quick"  # "paper" runs the paper's full grids
scheduler = ""  # for the grids: "" is threads, "local" or an address is Dask
store = ""  # a folder that keeps the grids' finished cells

# %%
from functools import cache, partial

import numpy as np
import pandas as pd
from matplotlib.colors import to_rgba_array

import spreadlib as sl
from spreadlib import dimension
from spreadlib import display as show
from spreadlib.generators import lattice, preferential_attachment, small_world
from spreadlib.lesson import Lesson

own_model = sl.SIR(beta, gamma, exposure="once")
lesson = Lesson(
    network,
    seed,
    size,
    scheduler,
    store,
    default="power_grid",
    otherwise="minnesota",
    stand_in=lambda: small_world(lattice(50), 0.01, rng=0),
)
net = lesson.simple()

# We draw simulation beside every theory, so the library need not check them too.
predict = partial(sl.predict, check=False)
reproduction_numbers = partial(dimension.reproduction_numbers, check=False)

# %% [markdown]
# This lesson has its own rule of infection, which the library calls `exposure="once"`.
# In each step, a node with *any* infected neighbour is infected with chance $\beta$,
# however many such neighbours it has. Each infected node then recovers with chance
# $\gamma$. Outbreaks start at one random node, and those that die out count in the
# mean. We call a node **affected** if it is infected or has recovered.
#
# Here is the answer in one figure, which counts the affected nodes. Three standard
# theories let the outbreak explode. The dimensional model knows only three numbers
# about the network, and stays much nearer to the simulation.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the four theories over a simulation of the early outbreak.
FOUR = ["homogeneous", "heterogeneous", "quenched", "dimensional"]


def early(net, model, rng, runs, methods=FOUR):
    """The simulation and the predictions, while the dimensional model is valid."""
    steps = max(dimension.t_max(net, model), 1)
    truth = sl.simulate(net, model, steps=steps, runs=runs, rng=rng)
    return truth, {m: predict(net, model, method=m, steps=steps) for m in methods}


def draw_early(ax, net, model, runs=500, **options):
    """Draw those curves."""
    truth, guesses = early(net, model, seed, runs)
    top = 1.5 * max(guesses["dimensional"].affected[-1], truth.affected[-1])
    options |= {"ylim": (0, top), "ylabel": "nodes affected"}
    show.plot_methods(ax, truth, guesses.values(), **options)


ax = show.panels()
draw_early(ax, net, own_model, title=show.plain(net.name))
ax.legend(loc="center left", bbox_to_anchor=(1, 0.5));


# %% [markdown]
# ## Counting by hand
#
# Stand on a node, and count the nodes at each distance $r$ from you. Lesson 1 called
# these layers; here we call them **shells**. On a ring, every shell has 2 nodes. On a
# square grid the shells have 4, 8, 12 nodes, and in general $4r$. In the picture, each
# node is labelled with its distance from the ringed one.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw a ring and a grid, with each node's distance from one of them.
def draw_shells(ax, graph, root, positions, title):
    """Draw the network, and write each node's distance from the root on it."""
    distance = sl.spindle.layer_of(graph, root).sort_index()
    look = {"colour": distance, "cmap": "Oranges_r", "vmin": -5, "labels": False}
    show.draw_network(
        ax, graph, positions=positions, ringed=[root], title=title, **look
    )
    for (x, y), r in zip(positions, distance):
        ax.text(x, y, r, ha="center", va="center", fontsize=8)
    ax.set_aspect("equal")


left, right = show.panels(2)
angles = 2 * np.pi * np.arange(9) / 9
circle = np.column_stack([np.cos(angles), np.sin(angles)])
draw_shells(left, lattice(9, 1), 0, circle, "a ring: shells of 2")
inside = [(u, v) for u, v in lattice(7).edges() if v - u in (1, 7)]
square = sl.Network.from_edges(inside, nodes=range(49))
grid_places = np.column_stack(np.divmod(range(49), 7))
draw_shells(right, square, 24, grid_places, "a grid: shells of 4, 8, 12, …")


# %% [markdown]
# In a space of dimension $D$, the surface of a ball grows like $r^{D-1}$. So we model
# the mean number of nodes at distance $r$ as
#
# $$
# u(r) = \alpha\, r^{D-1}, \qquad 1 \le r \le r_{\max}. \tag{1}
# $$
#
# The ring has $D = 1$ and $\alpha = 2$, and the grid has $D = 2$ and $\alpha = 4$. Past
# some $r_{\max}$ the network runs out. This $D$ is known as the **correlation
# dimension**, and $u(r)$ is just $N$ times lesson 1's network spindle.
#
# On logarithmic axes a power law is a straight line, here of slope $D-1$. Below are a
# long ring; a **torus**, which is a grid with its opposite sides joined so that it has
# no border; and a map of roads, Europe's or else Minnesota's, if one is at hand. A real
# network's dimension need not be a whole number.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the shells' sizes, and the fitted power law.
def draw_fit(ax, graph, name):
    """Draw the counted and the fitted sizes of the shells."""
    fit = dimension.fit(graph)
    ax.plot(fit.counts["nodes"], "k.", label="counted")
    law = fit.counts["fitted"].loc[: fit.r_max]
    show.theory(
        ax, law.index, law, "dimensional", label="fit, up to $r_{max}$", linewidth=2.5
    )
    ax.set(xlabel="distance $r$", ylabel="mean number of nodes", ylim=(0.8, 300))
    ax.set_title(f"{name}: D = {fit.dimension:.2f}, α = {fit.alpha:.2f}")
    show.log_axes(ax, "xy")


torus = lattice(100)
maps = {"ring": lattice(201, 1), "100 × 100 torus": torus}
maps |= lesson.load(["euroroad"], otherwise=["minnesota"])
for ax, (name, graph) in zip(show.panels(len(maps)), maps.items()):
    draw_fit(ax, graph, name)
show.legend_above(ax)


# %% [markdown]
# ## Fitting the dimension
#
# How do we find $D$, and where to stop? Fix a cutoff $c$, and pick at random a pair of
# nodes that are at most $c$ apart. By equation (1), their distance is $s$ with chance
# $s^{D-1}/Z$, where $Z = \sum_{s\le c} s^{D-1}$ makes the chances add up to 1.
#
# Let $n(s)$ be the counted mean size of shell $s$, and $M = \sum_{s\le c} n(s)$.
# **Maximum likelihood** chooses the $D$ that makes the observed distances most
# probable. That is the $D$ with the least **loss**, which is minus the mean logarithm
# of their chances:
#
# $$
# L = \log Z - (D-1)\,\frac{1}{M}\sum_{s\le c} n(s)\log s. \tag{2}
# $$
#
# We allow only $D \ge 1$. Then $\alpha = M/Z$ makes the totals match.
#
# We cannot choose the cutoff by the least $L$, since a longer cutoff has more outcomes,
# and so always a larger loss. But a blind guess among $c$ distances would have the loss
# $\log c$. So $r_{\max}$ is the cutoff at which the fit beats that guess by most, or
# the longest such cutoff if several tie, as they do on a ring. Let us try it on a small
# torus, 7 nodes by 7, whose shells have 4, 8, 12, 12, 8 and 4 nodes.

# %%
def fit_to_cutoff(shells):
    """Equation (2): the best D and α for these shells, and the gain over a guess."""
    s = np.arange(1, len(shells) + 1)
    mean_log = np.average(np.log(s), weights=shells)
    D = np.arange(1, 8, 0.0005)
    Z = (s ** (D[:, None] - 1)).sum(axis=1)
    loss = np.log(Z) - (D - 1) * mean_log
    best = loss.argmin()
    return {
        "D": D[best],
        "α": shells.sum() / Z[best],
        "gain": np.log(len(s)) - loss[best],
    }


def fits_by_cutoff(graph):
    """That fit for every cutoff from 2."""
    shells = graph.n_nodes * sl.spindle.vector(graph)[1:]
    fits = {c: fit_to_cutoff(shells[:c]) for c in range(2, len(shells) + 1)}
    return pd.DataFrame(fits).T.rename_axis("cutoff")


fits_by_cutoff(lattice(7)).round(3)

# %% [markdown]
# The gain peaks at a cutoff of 3, just before the shells stop growing, and there the
# fit is exactly $D = 2$ and $\alpha = 4$. The library's `dimension.fit` does the same.
# Here it is on a torus of 900 nodes in which 2% of the edges are rewired at random.
# These few **shortcuts** raise the dimension by almost one, on a torus of this size.

# %%
rewired = small_world(lattice(30), 0.02, rng=seed).largest_component()
fit, ours = dimension.fit(rewired), fits_by_cutoff(rewired)
assert ours["gain"].idxmax() == fit.r_max
assert np.allclose(
    ours.loc[fit.r_max, ["D", "α"]], [fit.dimension, fit.alpha], rtol=2e-3
)
fit

# %% [markdown]
# A fit counts as `reliable` if it rests on at least four distances. A straight line
# fits any two points, and three prove little.
#
# ## The dimensional model
#
# Let $I$ and $R$ be the numbers infected and recovered, and $\nu$ the new infections in
# one step. Then
#
# $$
# I(t+1) = I + \nu - \gamma I, \qquad R(t+1) = R + \gamma I. \tag{3}
# $$
#
# All the work is in $\nu$. Picture the outbreak as a solid ball round its source. Only
# the next shell outside can be infected, and only by the infectious nodes on the rim.
# We ask four questions in turn.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the model's picture of an outbreak.
show.draw_front(show.panels(height=3))


# %% [markdown]
# In the picture the inner nodes have recovered, and so have some on the rim.
#
# **How big is the ball?** One of radius $r$ holds the source and the first $r$ shells,
# so $I+R = 1+\sum_{s\le r}u(s)$. We want $r$ to grow smoothly, so we replace the sum by
# an integral. Draw each term as a bar of width 1, centred on its $s$. The bars then run
# from $1/2$ to $r+1/2$, and their area is nearly that under the curve:
#
# $$
# I+R-1 \approx \int_{1/2}^{r+1/2}\alpha s^{D-1}\,ds
# = \frac{\alpha}{D}\left[\left(r+\tfrac12\right)^D - 2^{-D}\right].
# $$
#
# That is exact for the ring and the grid. Solving for the radius,
#
# $$
# r = \left(\frac{D}{\alpha}(I+R-1)+2^{-D}\right)^{1/D}-\frac12. \tag{4}
# $$
#
# **What share $a$ of its rim is infectious?** If the $I$ infected nodes were scattered
# evenly through the ball, it would be $I/(I+R)$. If they were all on the rim, it would
# be $I/u(r)$, or at most 1. The truth lies between. The newest cases are on the rim, so
# the model takes the upper value:
#
# $$
# a = \min\left(1,\; I/u(r)\right). \tag{5}
# $$
#
# That is fair when infection is much faster than recovery, $\beta \gg \gamma$, so that
# the rim has had no time to recover. Remember this assumption.
#
# **How many links $b$ lead inward from a node of the next shell?** One of its edges
# must point inward, or it would lie further out. Its other $\langle k\rangle-1$ edges,
# with $\langle k\rangle$ the mean degree, can end in shell $r$, $r+1$ or $r+2$. We
# share them out by the sizes of those shells:
#
# $$
# b = 1+(\langle k\rangle-1)\,\frac{u(r)}{u(r)+u(r+1)+u(r+2)}. \tag{6}
# $$
#
# **So how many are infected?** Each of the $u(r+1)$ nodes is exposed unless all its $b$
# inward links miss the infectious ones, and is then infected with chance $\beta$:
#
# $$
# \nu = \beta\, u(r+1)\left[1-(1-a)^b\right]. \tag{7}
# $$
#
# In the first step the ball is one node, and $\nu = \beta\alpha$. The model holds while
# shell $r+1$ is within $r_{\max}$. We call the last such step $t_{\max}$. So the curves
# need just three numbers about the network: $D$, $\alpha$ and $\langle k\rangle$.
#
# ### One step in numbers
#
# Take the grid, with $D = 2$, $\alpha = 4$ and $\langle k\rangle = 4$, and let
# $\beta = 0.1$. Suppose that $I = 6$ and $R = 7$.
#
# - Thirteen nodes are the source and two full shells, and indeed equation (4) gives
#   $r = \sqrt{6.25} - 1/2 = 2$.
# - The rim has 8 nodes, so $a = 6/8$.
# - The three shells have 8, 12 and 16 nodes, so $b = 1 + 3\cdot 8/36 = 5/3$. (Count the
#   links from 3 to 2 in the picture of the grid: there are 20 for 12 nodes.)
# - So $\nu = 0.1 \cdot 12\,(1 - 0.25^{5/3}) = 1.08$.

# %%
def one_step(infected, recovered, beta, D, alpha, mean_degree):
    """Equations (4) to (7): the ball's radius r, then a, b and the new infections."""
    r = (D / alpha * (infected + recovered - 1) + 2**-D) ** (1 / D) - 0.5
    rim, outside, beyond = alpha * np.array([r, r + 1, r + 2]) ** (D - 1)
    a = min(1, infected / rim)
    b = 1 + (mean_degree - 1) * rim / (rim + outside + beyond)
    return {"r": r, "a": a, "b": b, "new": beta * outside * (1 - (1 - a) ** b)}


GRID = {"D": 2, "alpha": 4, "mean_degree": 4}
pd.DataFrame([one_step(6, 7, beta=0.1, **GRID)], index=["I = 6, R = 7"])


# %%
def course(step, beta, gamma, geometry, steps):
    """Equation (3): the numbers infected and recovered, from one source."""
    infected, recovered = 1.0, 0.0
    rows = [(infected, recovered)]
    new = beta * geometry["alpha"]
    for _ in range(steps):
        healed = gamma * infected
        infected, recovered = infected + new - healed, recovered + healed
        rows.append((infected, recovered))
        new = step(infected, recovered, beta, **geometry)["new"]
    return pd.DataFrame(rows, columns=["infected", "recovered"]).rename_axis("step")


USUAL = sl.SIR(0.1, 0.05, exposure="once")
on_grid = course(one_step, USUAL.beta, USUAL.gamma, GRID, steps=100)
library = predict(torus, USUAL, method="dimensional", steps=100)
assert np.allclose(on_grid.T, [library.infected, library.recovered])
on_grid.assign(affected=on_grid.sum(axis=1)).loc[[0, 1, 2, 25, 50, 100]].T.round(2)

# %% [markdown]
# ### Growth as a power of time
#
# From step 50 to step 100, the number affected does not square, as it would under
# exponential growth. It merely grows from 82 to 271. Here is why.
#
# Once the rim is fully infectious, $a = 1$, and a share $\beta$ of the next shell is
# infected in each step. So it takes $1/\beta$ steps to add a shell, however large the
# ball is. The radius grows at a steady speed, $r \approx \beta t$, and the ball's
# volume is
#
# $$
# I + R \approx \frac{\alpha}{D}\,(\beta t)^D. \tag{8}
# $$
#
# This holds for large $t$, once the head start of the first steps no longer matters. On
# logarithmic axes it is a straight line of slope $D$. We test it on a ring, a square
# grid and a cubic one, with $\beta = 1/2$ and no recovery.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw growth on three lattices, on logarithmic axes.
ax = show.panels(log="xy", xlabel="step $t$", ylabel="nodes affected", height=3.8)
spaces = {1: (lattice(601, 1), 400), 2: (lattice(151), 80), 3: (lattice(51, 3), 30)}
lasting = sl.SI(0.5, exposure="once")
for (D, (graph, steps)), colour in zip(spaces.items(), show.shades(3)):
    run = sl.simulate(graph, lasting, sources=0, steps=steps, runs=64, rng=seed)
    t = np.unique(np.geomspace(1, steps, 20).round().astype(int))
    slope = np.log2(run.affected[steps] / run.affected[steps // 2])
    assert abs(slope - D) < 0.4
    label = f"D = {D}: final slope {slope:.1f}"
    show.band(ax, t, run.affected[t], run.cumulative_se[t], color=colour, label=label)
    guess = predict(graph, lasting, method="dimensional", steps=steps)
    ax.plot(guess.t[1:], guess.affected[1:], color=colour)
ax.legend(title="dots: simulation; lines: model");


# %% [markdown]
# After a slow start, each curve straightens toward a slope near its dimension. The
# model has the right *power*. Notice, though, that in two and three dimensions it lies
# below the simulation. We will come back to that.
#
# ### Its reproduction number
#
# The **reproduction number** $R_0$ (no relation of $R$) is the number of new cases for
# each recovery, $\nu/(\gamma I)$, while $I$ is tiny. A case lasts $1/\gamma$ steps, so
# this is lesson 2's number of new cases for each case. Infections grow if it exceeds 1.
# For tiny $I$, the bracket in equation (7) is about $ab$, so
# $\nu \approx \beta\, b\, I\, u(r+1)/u(r)$. This depends on the radius, and is infinite
# at $r = 0$ if $D > 1$. The convention is to take it at $r = 1$:
#
# $$
# R_0 = \frac{\beta}{\gamma}\left(1+\frac{\langle k\rangle-1}{1+2^{D-1}+3^{D-1}}\right)2^{D-1}. \tag{9}
# $$
#
# For the grid that is $3\beta/\gamma$.
#
# ## Three benchmarks
#
# The standard theories are mean fields, as in lessons 1 and 2. Each says how likely a
# susceptible node is to have an infected neighbour, and multiplies by $\beta$. Each
# gets its $R_0$ by linearising.
#
# The **homogeneous** mean field gives every node $\langle k\rangle$ neighbours, each
# infected with chance $I/N$. With $S$ nodes susceptible,
#
# $$
# \nu = \beta S\left[1-(1-I/N)^{\langle k\rangle}\right]. \tag{10}
# $$
#
# At the start $S \approx N$, and this is about $\beta\langle k\rangle I$. So
# $R_0 = \beta\langle k\rangle/\gamma$.
#
# The **heterogeneous** mean field keeps a count $S_k$ and $I_k$ for each degree $k$. An
# edge leads to an infected node with chance
# $\Theta = \sum_k k I_k/(N\langle k\rangle)$, the infected share of all the ends of
# edges. So
#
# $$
# \nu_k = \beta S_k\left[1-(1-\Theta)^k\right]. \tag{11}
# $$
#
# At the start this is about $\beta S_k\,k\,\Theta$. Each new case of degree $k$ adds
# $k$ infected ends, so $\Theta$ gains
# $\beta\,\Theta\,\langle k^2\rangle/\langle k\rangle$, while it loses $\gamma\Theta$.
# So $R_0 = \beta\langle k^2\rangle/(\gamma\langle k\rangle)$.
#
# The **quenched** mean field keeps each node's own chances $S_i$ and $I_i$, starting
# from $I_i = 1/N$ everywhere:
#
# $$
# \nu_i = \beta S_i\left[1-\prod_{j \text{ next to } i}(1-I_j)\right]. \tag{12}
# $$
#
# At the start this is $\beta$ times the adjacency matrix acting on $I$. So
# $R_0 = \beta\Lambda_A/\gamma$, where $\Lambda_A$ is that matrix's largest eigenvalue.
#
# Unlike lesson 2's mean field, none of them discounts the edge by which the infection
# came. And none knows that the infected nodes sit together in one patch. On a torus all
# nodes are alike, so the three coincide. Here is what they make of our step with
# $I = 6$ and $R = 7$.

# %%
def homogeneous_step(infected, recovered, beta, nodes, mean_degree):
    """Equation (10): the new infections, if the infected are scattered at random."""
    susceptible = nodes - infected - recovered
    exposed = 1 - (1 - infected / nodes) ** mean_degree
    return beta * susceptible * exposed


scattered = homogeneous_step(6, 7, beta=0.1, nodes=10_000, mean_degree=4)
print(f"new infections: {scattered:.2f}, where the dimensional model gave 1.08")
show.named(reproduction_numbers(torus, USUAL).to_frame("R₀ on the torus").T)

# %% [markdown]
# ## Which is best early on?
#
# We use $\beta = 0.1$ and $\gamma = 0.05$ on the torus, on a Barabási–Albert graph
# (grown by linking newcomers to hubs), and on three real networks if they are at hand:
# friendships in a school, mathematicians who wrote together, and the power grid of the
# western United States. (Otherwise Minnesota's roads stand in.) Each panel ends at
# $t_{\max}$.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the early curves on each network.
N, RUNS = lesson.pick(1000, 10_000), lesson.pick(256, 1024)
real = lesson.load(["school27", "erdos992", "power_grid"], otherwise=["minnesota"])
hubs = preferential_attachment(10_000, 4, rng=seed)
gallery = {"torus": torus, "Barabási–Albert": hubs} | real
axes = show.panels(len(gallery), columns=3, height=2.9)
for ax, (name, graph) in zip(axes, gallery.items()):
    draw_early(ax, graph, USUAL, RUNS, title=name, legend=False)
show.legend_above(axes[0])


# %% [markdown]
# To score a theory, we take the distance between its $(S, I, R)$ and the simulation's,
# in nodes, and average it up to $t_{\max}$. We also note how many nodes the dimensional
# model and the simulation say are affected at the end. These are fresh runs, so they
# differ from the pictures by their noise.
#
# As in lesson 1, `lesson.sweep` runs a function over networks and a grid of settings
# and supplies its `rng`, and `lesson.pick` chooses between a quick and a full grid.

# %%
def errors(net, rng, beta=0.1, gamma=0.05, exposure="once", methods=FOUR):
    """Each method's error up to t_max, the best of them, and the numbers at the end."""
    truth, guesses = early(net, sl.SIR(beta, gamma, exposure), rng, RUNS, methods)
    row = {}
    for method, guess in guesses.items():
        error = dimension.euclidean_error(guess, truth, steps=truth.t[-1])
        row[method] = round(error, 6)  # so that methods which coincide are tied
    row["best"] = min(row, key=row.get)
    row["model at end"] = guesses["dimensional"].affected[-1]
    row["simulated at end"] = truth.affected[-1]
    row["± (standard error)"] = truth.cumulative_se[-1]
    return row


scores = lesson.sweep(errors, gallery).set_index("network")
long_distances = scores["best"].reindex(["torus", "school27", "power_grid"]).dropna()
assert (long_distances == "dimensional").all()
show.named(scores.round(1))


# %% [markdown]
# The dimensional model wins by a wide margin where distances are long. Where there are
# hubs, $r_{\max}$ is only a few links, the window is short, and the homogeneous model
# can win. It does so by missing the hubs and predicting hardly any outbreak: an error
# counted in nodes punishes a guess that is too high more than one that is far too low.
#
# ### Best is not the same as accurate
#
# Compare the columns for the end. On the torus, whose geometry it fits exactly, the
# model is nearly half too low. On the power grid, if that is at hand, it is three to
# four times too high. Both errors come from picturing the outbreak as a solid, smooth
# ball. We can measure how far real outbreaks are from that, halfway to $t_{\max}$.

# %%
def against_the_ball(net, rng):
    """How far outbreaks get, and how much of the model's ball they fill."""
    fit = dimension.fit(net)
    steps = dimension.t_max(fit, USUAL) // 2
    geometry = {"D": fit.dimension, "alpha": fit.alpha, "mean_degree": fit.mean_degree}
    infected, recovered = course(one_step, 0.1, 0.05, geometry, steps).iloc[-1]
    radius = one_step(infected, recovered, 0.1, **geometry)["r"]
    furthest, filled = [], []
    for source in rng.choice(net.labels, 60):
        cases = sl.outbreak(net, USUAL, sources=source, steps=steps, rng=rng)
        distance = sl.spindle.layer_of(net, source)
        ball = distance.index[distance <= round(radius)]
        furthest.append(distance[cases.index].max())
        filled.append(ball.isin(cases.index).mean())
    return {
        "model's radius": radius,
        "furthest case": np.median(furthest),
        "share of the ball affected": np.median(filled),
    }


two = {"torus": torus} | {name: real[name] for name in real if name == "power_grid"}
lesson.sweep(against_the_ball, two).set_index("network").round(2)


# %% [markdown]
# On the torus the outbreak runs far *ahead* of the ball. The model lets only the next
# shell be infected, so its radius gains at most $\beta$ in a step. A real front is
# ragged, and as in lesson 3 it advances by its luckiest routes, without waiting for a
# shell to fill.
#
# A power grid is nearly a tree, and there the ball is mostly *empty*. Each edge fails
# for good about one time in three, when its infected end recovers first. On a grid the
# infection goes round such a gap, but on a tree it cuts off a whole branch. The model
# knows the size of each shell, but not that its nodes hang on single threads.
#
# ## Where does each model win?
#
# We now map the best model as the network changes, and then as the disease does. There
# are three families. In a quick run they have about 1000 nodes, and so does the torus;
# the other networks are as before.
#
# - **Rings**, in which each node is linked to its nearest neighbours, and a share $p$
#   of the edges is rewired at random.
# - **Lattices** of one or more dimensions. To reach a degree above the usual two
#   neighbours for each dimension, each node is also linked to the nodes two or more
#   steps away, nearest first.
# - **Grown** networks. A newcomer's first link goes to a node chosen by degree, and its
#   others to where a random walk of $q$ steps from there ends. A small $q$, the
#   *inclusivity*, keeps them local, and $q = \infty$ is Barabási–Albert.

# %%
def build(family, x, degree, nodes):
    """One network of a family, in which x is the rewiring, the dimension or q."""
    if family == "ring":
        graph = small_world(lattice(nodes, 1, degree), x, rng=seed)
    elif family == "lattice":
        graph = lattice(round(nodes ** (1 / x)), x, degree, rng=seed)
    else:
        graph = preferential_attachment(nodes, degree, inclusivity=x, rng=seed)
    return graph.largest_component()


def on_family(family, x, degree, rng):
    """The errors on one network of a family."""
    return errors(build(family, x, degree, N), rng)


DEGREES = lesson.pick([8, 12, 16], [8, 10, 12, 14, 16, 18, 20])
SETTINGS = {
    "ring": [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1],
    "lattice": lesson.pick([1, 2, 3], [1, 2, 3, 4]),
    "grown": lesson.pick([1, 3, np.inf], [1, 2, 3, 4, 6, 8, np.inf]),
}
by_structure = {}
for family, values in SETTINGS.items():
    by_structure[family] = lesson.sweep(
        on_family, family=[family], x=values, degree=DEGREES
    )

RATES = lesson.pick([0.05, 0.2, 0.8], [0.02, 0.05, 0.1, 0.2, 0.4, 0.8])
side = lesson.pick(32, 100)
places = {f"{side} × {side} torus": lattice(side)} | gallery
del places["torus"]
by_rates = lesson.sweep(errors, places, beta=RATES, gamma=RATES)

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the best model in each cell, and count the dimensional model's wins.
X_LABELS = {
    "ring": "rewiring p",
    "lattice": "lattice dimension",
    "grown": "inclusivity q",
}
axes, tables = show.panels(3 + len(places), height=2.7), dict(by_structure)
for ax, (name, table) in zip(axes, by_structure.items()):
    best = table.pivot(index="degree", columns="x", values="best")
    legend = FOUR if name == "ring" else []
    show.best_map(
        ax, best, legend, xlabel=X_LABELS[name], ylabel="mean degree", title=name
    )
for ax, (name, table) in zip(axes[3:], by_rates.groupby("network", sort=False)):
    best = table.pivot(index="gamma", columns="beta", values="best")
    show.best_map(ax, best, xlabel="β", ylabel="γ", title=name)
    tables[name] = table
won = pd.Series(
    {name: (t["best"] == "dimensional").mean() for name, t in tables.items()}
)
assert won["ring"] > 0.5
won.map("{:.0%}".format).to_frame("cells won by the dimensional model").T


# %% [markdown]
# The dimensional model holds most of the rings: 88% in the full run, with 10,000 nodes.
# It needs room, and so wins far more of the grown networks at that size (86%) than at
# 1000 nodes. In the maps of $\beta$ and $\gamma$, it gives way toward the top left,
# where recovery is fast next to infection. That is the assumption of equation (5)
# failing: the outbreak is no solid ball with an infectious rim, and mostly dies out.
#
# It also loses on most of the denser lattices, and wins only 43% of the lattices in the
# full run. With many neighbours the ragged front is faster still, and overruns the
# network long before the model's ball does. A mean field that does so at once is then
# nearer. (On a lattice the three mean fields coincide, and the first is shown.)
#
# ## Does $R_0$ foretell the final size?
#
# We simulate to the end, and shade each cell by the fraction of nodes ever infected.
# Over that go lines of equal $R_0$, marked with their values. A useful $R_0$ has lines
# that follow the shades. First we change the network, with $\beta = 0.1$ and
# $\gamma = 0.2$. The three mean fields nearly coincide here, so we draw only one.

# %%
def outcome(net, rng, beta=0.1, gamma=0.2):
    """The final fraction affected, and the four reproduction numbers."""
    model = sl.SIR(beta, gamma, exposure="once")
    run = sl.simulate(net, model, runs=FINAL_RUNS, rng=rng)
    return {
        "final": run.cumulative[-1] / net.n_nodes,
        **reproduction_numbers(net, model),
    }


def family_outcome(family, x, degree, rng):
    """The outcome on one network of a family."""
    return outcome(build(family, x, degree, N), rng)


FINAL_RUNS = lesson.pick(256, 512)
SPARSE = lesson.pick([6, 8, 10, 12, 14, 16], [8, 10, 12, 14, 16])
by_shape = {}
for family in ("ring", "lattice"):
    by_shape[family] = lesson.sweep(
        family_outcome, family=[family], x=SETTINGS[family], degree=SPARSE
    )

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the final size under two reproduction numbers.
axes = show.panels(2, height=3.6)
for ax, (name, table) in zip(axes, by_shape.items()):
    labels = {"xlabel": X_LABELS[name], "ylabel": "mean degree", "title": name}
    lines = ["homogeneous", "dimensional"]
    cells = show.level_map(ax, table, "x", "degree", "final", lines, **labels)
ax.figure.colorbar(cells, label="final fraction")
show.legend_above(ax)
both = pd.concat(by_shape.values())
agreement = both[FOUR].corrwith(both["final"], method="spearman")
show.named(agreement.to_frame("rank correlation with the final size").T).round(2)

# %% [markdown]
# The mean field's lines are flat. It sees the degree, but not the rewiring or the
# dimension, on which the outcome also depends. Only the dimensional $R_0$ tilts, as the
# edge of the pale region does. Note also that the pale cells, in which outbreaks stay
# small, have an $R_0$ above 1 by either count.
#
# Yet the dimensional $R_0$ tilts too far, and is not the better guide overall. Once an
# outbreak takes off, its size depends mostly on degree. In the full run, its rank
# correlation with the final size is only 0.49, against about 0.72 for the mean fields.
# The table above is for this run's networks, and on small ones the gap is narrower.
#
# Now we change the disease. Every $R_0$ is a multiple of $\beta/\gamma$, so we draw
# where each one equals 1.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the final size against β and γ, under the lines R₀ = 1.
FINE = [0.0125, 0.025, 0.05, 0.1, 0.2, 0.4, 0.8]
graphs = {
    "torus": lattice(round(N**0.5)),
    "Barabási–Albert": preferential_attachment(N, 4, rng=seed),
}
axes = show.panels(2, height=3.6)
for ax, (name, graph) in zip(axes, graphs.items()):
    table = lesson.sweep(outcome, [graph], beta=FINE, gamma=FINE)
    labels = {"xlabel": "β", "ylabel": "γ", "title": name}
    cells = show.level_map(ax, table, "beta", "gamma", "final", FOUR, [1], **labels)
ax.figure.colorbar(cells, label="final fraction")
show.legend_above(ax)

# %% [markdown]
# The lines have the right slope, but all lie inside the pale region: $R_0 > 1$ is
# needed for a large outbreak, and is not enough. On the torus, where the three mean
# fields coincide, the dimensional line is a little nearer to the true edge. With hubs
# it is the furthest, and the heterogeneous line hides under the quenched one.
#
# ## Where it fails
#
# Does the verdict survive the usual rule, in which each infected neighbour transmits by
# itself? Equation (7) then becomes $\nu = u(r+1)\,[1-(1-\beta a)^b]$. This rule also
# lets lesson 1's message passing compete, run from actual single sources.

# %%
rivals = [*FOUR, "message_passing"]
usual_rule = lesson.sweep(errors, places, exposure=["per_neighbour"], methods=[rivals])
show.named(usual_rule.set_index("network")[[*rivals, "best"]].round(1))

# %% [markdown]
# Message passing beats all three mean fields, and often the dimensional model too, at
# the price of unknowns on every edge. It both knows the source, which they smear over
# the whole network, and has no echo; this test does not separate the two. The
# dimensional model still beats the mean fields where distances are long.
#
# The plainest failure is to run past $t_{\max}$. Nothing in the model knows that the
# network ends, and it goes on to infect more nodes than there are.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the model far past the step at which it stops being valid.
ax, graph = show.panels(), lattice(20)
last = dimension.t_max(graph, USUAL)
guess = predict(graph, USUAL, method="dimensional", steps=3 * last)
truth = sl.simulate(graph, USUAL, steps=3 * last, rng=seed)
assert guess.susceptible[-1] < 0
show.plot_methods(
    ax, truth, [guess], title="a torus of 400 nodes", ylabel="nodes affected"
)
ax.axvspan(last, 3 * last, color="0.93", zorder=0, label="past $t_{max}$")
ax.legend();


# %% [markdown]
# ## Explore
#
# In JupyterLab these figures have sliders. **For which $D$ does the number infected
# level off, rather than grow?** And can you find rates at which $R_0 > 1$, yet the
# outbreak fades? The mean degree is 4. The dots are always a simulation of the square
# grid, which has $D = 2$ and $\alpha = 4$.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: the model for any geometry.
def geometry(D=2.0, alpha=4.0, beta=0.1, gamma=0.05):
    """Draw the model's curves, beside a simulation on the square grid."""
    model, space = sl.SIR(beta, gamma, "once"), {"alpha": alpha, "mean_degree": 4}
    curves = dimension.curves(model, dimension=D, n_nodes=10**6, steps=100, **space)
    grid = sl.simulate(torus, model, sources=0, steps=100, runs=64, rng=seed)
    inward = 1 + 3 / (1 + 2 ** (D - 1) + 3 ** (D - 1))
    title = f"R₀ = {beta / gamma * inward * 2 ** (D - 1):.2f}"
    ax = show.panels(
        log="y", xlabel="step $t$", ylabel="nodes", ylim=(0.1, 1e5), title=title
    )
    for state in ("infected", "recovered"):
        show.theory(ax, curves.t[1:], getattr(curves, state)[1:], state)
        mean, error = getattr(grid, state), getattr(grid, f"{state}_se")
        show.band(ax, grid.t, mean, error, state, label=f"{state}, simulated grid")
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5))


show.explore(
    geometry,
    D=(1, 5, 0.25),
    alpha=(1, 8, 0.5),
    beta=(0.02, 0.5, 0.02),
    gamma=(0.01, 0.8, 0.01),
)


# %% [markdown]
# <details><summary>Answer</summary>
#
# Only at $D = 1$. The infected are a band along the rim, whose size grows like
# $t^{D-1}$, and on a line the rim never grows.
#
# For the second question, try $D = 2$, $\beta = 0.1$ and $\gamma = 0.28$. Then
# $R_0 = 1.07$, but that is its value at $r = 1$. On a larger ball the next shell is
# hardly larger than the rim, and the same calculation gives only
# $2\beta/\gamma = 0.71$. The outbreak starts to grow, and then fades.
#
# </details>

# %% [markdown]
# **How few shortcuts does it take to raise the dimension of a grid by one?** The slider
# sets the percentage of edges that are rewired, on a torus of 576 nodes. On the left
# are the counted shells and their fit. On the right, the three mean fields often
# coincide.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: shortcuts on a torus.
def shortcuts(percent=1.0):
    """Draw the fit and the early curves of a rewired torus."""
    graph = small_world(lattice(24), percent / 100, rng=seed).largest_component()
    left, right = show.panels(2)
    draw_fit(left, graph, f"{percent:g}% rewired")
    draw_early(right, graph, sl.SIR(0.2, 0.1, "once"), runs=256, legend=False)
    left.legend(loc="lower center")
    right.legend(loc="center left", bbox_to_anchor=(1, 0.5))


show.explore(shortcuts, percent=(0, 30, 0.5))

# %% [markdown]
# <details><summary>Answer</summary>
#
# About 5%, on a torus of this size. A larger one needs a smaller share, since each
# shortcut then saves a longer way round. As shortcuts are added, $r_{\max}$ shrinks and
# the dots bend upward: the shells are starting to grow exponentially, and the fitted
# $D$ is only the best straight line through a curve.
#
# </details>

# %% [markdown]
# **What do ten shortcuts do to an epidemic on 100,000 nodes?** Each pixel is a node of
# a 317 × 317 torus, and the outbreak starts in the middle. Drag the step, and watch the
# patch grow. Then rewire a few of the 200,000 edges. Each moves by chance, and
# `rewired` is how many do on average. Will about ten be enough to matter?

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: one epidemic on a large torus, step by step.
SIDE, LAST_STEP = 317, 400


@cache
def large_outbreak(rewired):
    """Each node's steps of infection and recovery, as maps; and the number infected."""
    graph = small_world(lattice(SIDE), rewired / (2 * SIDE**2), rng=seed)
    middle = SIDE**2 // 2 + np.arange(-1, 2)
    cases = sl.outbreak(graph, sl.SIR(0.4, 0.05, "once"), sources=middle, rng=seed)
    steps = np.full((2, SIDE**2), np.inf)
    steps[:, cases.index] = cases[["infected", "recovered"]].to_numpy(float).T
    so_far = [np.sort(row).searchsorted(range(LAST_STEP + 1), "right") for row in steps]
    return steps.reshape(2, SIDE, SIDE), so_far[0] - so_far[1]


def large_torus(step=100, rewired=0):
    """Draw the state of every node at one step, beside the number infected."""
    steps, infected = large_outbreak(rewired)
    states = ("susceptible", "infected", "recovered")
    palette = to_rgba_array([show.COLOURS[state] for state in states])
    left, right = show.panels(2)
    left.imshow((255 * palette).astype(np.uint8)[(steps <= step).sum(axis=0)])
    left.set(title="blue: not yet, red: infected, grey: over")
    left.set_axis_off()
    for count, colour in ((0, "0.7"), (rewired, show.COLOURS["infected"])):
        right.plot(large_outbreak(count)[1], color=colour)
    right.plot(step, infected[step], "o", color="k")
    right.set(xlabel="step $t$", ylabel="infected", title="pale line: no shortcuts")


show.explore(large_torus, step=range(0, LAST_STEP + 1, 4), rewired=[0, 10, 100, 1000])

# %% [markdown]
# <details><summary>Answer</summary>
#
# Yes. With none, the patch is a disc whose rim moves at a steady speed, so the number
# infected grows in proportion to $t$ until the disc meets itself. Each shortcut that
# the rim reaches starts a new patch far away, whose rim finds more shortcuts. Ten bring
# the peak forward and raise it. With a thousand, patches spring up everywhere.
#
# </details>

# %% [markdown]
# ## Exercises
#
# **1.** A cubic lattice has $4r^2+2$ nodes at distance $r$. Will the fit give exactly
# $D = 3$? Predict which way it will miss, and then try `dimension.fit(lattice(21, 3))`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The "+ 2" lifts the first shells above a pure power law: 6, 18, 38, where $4r^2$ gives
# 4, 16, 36. That flattens the slope, so the fit is a little under 3.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
cubic = dimension.fit(lattice(21, 3))
assert 2.8 < cubic.dimension < 3
cubic

# %% [markdown]
# **2.** Work out the dimensional $R_0$ of a plain ring by hand, in units of
# $\beta/\gamma$. What do the three mean fields say? Can an outbreak really go on for
# ever on a ring?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# With $D = 1$ and $\langle k\rangle = 2$, equation (9) gives $(1 + 1/3) \cdot 1 = 4/3$.
# The mean fields all give the degree, 2. But no $R_0$ tells the whole story. On a ring
# each of the two fronts is a single node, and sooner or later it recovers before it has
# passed the infection on. For any $\gamma > 0$ the outbreak ends.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
r0 = reproduction_numbers(lattice(50, 1), sl.SIR(0.1, 0.1, "once"))
assert np.allclose(r0, [4 / 3, 2, 2, 2])
show.named(r0.to_frame("R₀").T)

# %% [markdown]
# **3.** Check that $R_0 = 1$ is the model's turning point. With `one_step`, put a tiny
# number of infected nodes on a ball of radius 1 in the grid. For $\gamma = 0.3$,
# compare new infections with recoveries at $\beta = 0.09$, 0.1 and 0.11.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# A ball of radius 1 holds 5 nodes, so take $I = 10^{-6}$ and $R = 5$. On the grid
# $R_0 = 3\beta/\gamma$, and the ratio of new infections to recoveries comes out as just
# that.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
for rate in (0.09, 0.1, 0.11):
    ratio = one_step(1e-6, 5, rate, **GRID)["new"] / (0.3 * 1e-6)
    assert np.isclose(ratio, 3 * rate / 0.3)
    print(f"β = {rate}: {ratio:.2f} new infections for each recovery")


# %% [markdown]
# **4.** Alter the model. Write a version of `one_step` with the *lower* value for the
# rim, $a = I/(I+R)$, and run it through `course` on the grid for 200 steps with
# $\beta = 0.1$. Compare both versions with a simulation on `torus`, for $\gamma = 0.05$
# and for $\gamma = 0.15$. Which is better when?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# With the lower value the rim counts as ever less infectious as the ball fills with
# recovered nodes, so the outbreak stalls. That is badly wrong when recovery is slow.
# When recovery is fast, real outbreaks die out too, and it is the upper value that is
# far too high.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def evenly_mixed(infected, recovered, beta, D, alpha, mean_degree):
    """As `one_step`, but with the infected scattered through the whole ball."""
    usual = one_step(infected, recovered, beta, D, alpha, mean_degree)
    outside = alpha * (usual["r"] + 1) ** (D - 1)
    a = infected / (infected + recovered)
    return {"new": beta * outside * (1 - (1 - a) ** usual["b"])}


affected = {}
for rate in (0.05, 0.15):
    run = sl.simulate(torus, sl.SIR(0.1, rate, "once"), steps=200, runs=256, rng=seed)
    affected[f"γ = {rate}"] = {
        "lower a": course(evenly_mixed, 0.1, rate, GRID, 200).iloc[-1].sum(),
        "upper a": course(one_step, 0.1, rate, GRID, 200).iloc[-1].sum(),
        "simulated": run.affected[-1],
    }
pd.DataFrame(affected).T.round()

# %% [markdown]
# **5.** Fit the dimension of the karate club, `sl.datasets.load("karate")`. Why should
# you not quote it?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# The fit stops at $r_{\max} = 2$, since most of the club is within two links. A power
# law has two parameters, so it passes through any two points exactly. The number
# describes nothing, and the fit says that it is not reliable.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
club = dimension.fit(sl.datasets.load("karate"))
assert club.r_max == 2 and not club.reliable
club

# %% [markdown]
# ## Summary
#
# - Where the number of nodes at distance $r$ grows like $r^{D-1}$, outbreaks grow like
#   $t^D$, and mean fields that assume mixing are far too fast.
# - Two variables and three numbers capture that, up to $t_{\max}$, though only to
#   within a factor of a few. Real outbreaks are ragged at the rim, and can be hollow.
# - The dimensional $R_0$ responds to structure that the usual ones cannot see, but is
#   not a better guide to the final size.
#
# That completes the five questions. Now put them to [your own
# network](00_your_network.ipynb).
#
# ## Beside the paper
#
# This section is for a reader who has the paper open. It writes $\lambda$ for $\beta$,
# and calls the quenched mean field PDMC, for probabilistic discrete Markov chain.
#
# | Here | In Moore et al. |
# |---|---|
# | Equation (1) | Eq. 2 |
# | Equations (3) and (4) | Eqs. 1 and 3 |
# | Equations (5), (6) and (7) | Eqs. 5, 6 and 4 |
# | Equation (9) | Eq. 7 |
# | The ball | Fig. 1 |
# | Early curves | Fig. 2, which shows $R$ alone |
# | Where each model wins | Fig. 3 |
# | $R_0$ and the final size | Fig. 4 |
#
# Its supplement is not at hand, so the details of the fit follow its authors' program,
# and the grids of the maps are our own. Our fits and reproduction numbers agree with
# that program's output, which is in brackets.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Set our fits beside the authors'.
printed = sl.published.table("dimension_fits").set_index("network")
theirs = {name: graph for name, graph in real.items() if name in printed.index}
rows = {}
for name, graph in (theirs | {"lattice2d_100": torus}).items():
    fit = dimension.fit(graph)
    last = dimension.t_max(fit, USUAL)
    rows[name] = [
        fit.dimension,
        fit.alpha,
        fit.r_max,
        last,
        *reproduction_numbers(graph, USUAL),
    ]
columns = ["D", "alpha", "r_max", "t_max"]
columns += ["R0_dimensional", "R0_hom_mf", "R0_het_mf", "R0_pdmc"]
ours = pd.DataFrame.from_dict(rows, orient="index", columns=columns)
assert np.allclose(ours, printed.loc[ours.index, columns], rtol=0, atol=1e-5)
show.beside(ours, printed, digits=2).T

# %% [markdown]
# - The paper puts the dimensional model first on the Erdős network. We find it within
#   noise of the homogeneous one.
# - It has the dimensional model winning on lattices over a wide range of degrees. That
#   is **not reproduced**: it wins 43% of ours in the full run. On rings (88%) and grown
#   networks (86%) the claim holds.
# - It presents the dimensional $R_0$ as the better guide to the final size. That holds
#   only **partly**: its lines do follow structure, but its rank correlation is lower.
# - The paper does not show how far the model is from simulation at $t_{\max}$, or try
#   the usual rule of infection.
#
# ## References
#
# - J. M. Moore, M. Small, G. Yan, H. Yang, C. Gu and H. Wang (2024). [Network spreading
#   from network dimension](https://doi.org/10.1103/PhysRevLett.132.237401). *Physical
#   Review Letters* 132, 237401.
# - The networks' credits and licences are in `sl.datasets.catalog()`.
