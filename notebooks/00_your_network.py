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
# # One network in, five answers out
#
# You have a list of who is in contact with whom. What does it mean for an outbreak? This notebook reads
# the list and answers five questions about it. It is also the front door of a course: each answer links
# to a lesson that derives its method from a research paper.
#
# | Question | Lesson |
# |---|---|
# | How many are infected by when? | [1. The spindle](01_spindle.ipynb) |
# | Will it take off? | [2. The threshold](02_threshold.ipynb) |
# | How fast, and who gets it first? | [3. Speed](03_speed.ipynb) |
# | Who spreads it most? | [4. Influence](04_influence.ipynb) |
# | How does geometry shape the start? | [5. Dimension](05_dimension.ipynb) |
#
# **You need** no mathematics here. **It runs** in seconds, on the characters of *Les Misérables* (linked if
# they share a chapter) unless you name a file below. There is also an upload button further down.

# %% tags=["parameters"]
network = "les_miserables"  # the path of your file, or a name from sl.datasets.catalog()
beta = 0.1  # the chance that one contact transmits in one step
gamma = 0.5  # the chance that a case recovers in one step
window = ""  # to use the times in a contact list, the length of a step, such as "1h"
out = ""  # a folder in which to save the report
seed = 0
size = "quick"  # "paper" uses ten times as many runs

# %%
import io

import spreadlib as sl
from spreadlib import display as show

model = sl.SIR(beta, gamma)
lesson = show.Lesson(network, seed, size, default="les_miserables", window=window)
net = lesson.net

# %% [markdown]
# ## The five answers
#
# Time moves in steps, which you can think of as days. In each step, an infected node infects each of its
# susceptible neighbours with chance $\beta$ (`beta`), and then recovers for good with chance $\gamma$
# (`gamma`). This is the **SIR** model. The network is yours, but $\beta$ and $\gamma$ belong to the disease:
# the defaults are only an example, and every answer depends on them.

# %%
report = sl.report.analyse(net, beta=beta, gamma=gamma, rng=seed, effort=lesson.pick(1, 10))
report

# %% [markdown]
# ## What was read
#
# Check this first. If the counts surprise you, the line says what was dropped or assumed.

# %%
report.sections["network"]

# %% [markdown]
# ## Will it take off?
#
# Well below a certain $\beta$, the **threshold**, almost every outbreak stays small. Above it, some
# become large; in a small network the change is gradual. At the threshold their sizes are least
# predictable, which is the peak in the figure. Three formulas try to find it without simulating.
# [Lesson 2](02_threshold.ipynb) derives them, and shows when each misleads.

# %%
report.sections["threshold"]

# %% [markdown]
# ## How many, by when?
#
# On the left is the average over many simulated outbreaks. The right shows why an average can deceive: above
# the threshold, an outbreak either dies early or grows large. [Lesson 1](01_spindle.ipynb) predicts such
# curves from the shape of the network.

# %%
report.sections["size"]

# %% [markdown]
# ## How fast, and who first?
#
# Each dot is a node. Those close to the network's dense core, as measured by *non-backtracking centrality*,
# are reached first, so they make good sentinels. [Lesson 3](03_speed.ipynb) explains why.

# %%
report.sections["speed"]

# %% [markdown]
# ## Who spreads it most?
#
# The bars show the worst places for an outbreak to start. The table shows the worst *team*, with what each
# member adds to those above it. It is seldom just the top few, since neighbours infect the same people.
# [Lesson 4](04_influence.ipynb) derives both.

# %%
report.sections["influence"]

# %% [markdown]
# ## How does geometry shape the start?
#
# The figure counts the nodes at each distance from a typical node. If it runs straight on these
# logarithmic axes for a good stretch, the network is like a space of some dimension, and an outbreak
# starts as a slowly growing patch. Most social networks are too tightly knit for that. [Lesson
# 5](05_dimension.ipynb) takes up those that are not.

# %%
report.sections["dimension"]

# %% [markdown]
# ## Which approximation can you trust?
#
# The lessons develop several theories that predict an outbreak without simulating it. Here each is measured
# against simulation on this network. On a network with loops they all miss how often an outbreak dies
# out early, so they do worst when that is common.

# %%
report.sections["approximations"]

# %% [markdown]
# ## What helps?
#
# Suppose that you can immunise only a few nodes. The lower a line, the better that way of choosing them. Where
# some nodes have many more contacts than others, any informed choice beats a random one by far.

# %%
report.sections["immunisation"]

# %%
if out:
    print("Saved", report.save(out).name, "with its tables and summary.json")

# %% [markdown]
# ## Bring your own
#
# A file needs one row for each contact, with the two people in two columns. A spreadsheet's CSV or xlsx is fine
# as it is, with or without titles, a header or extra columns. This one has a title, semicolons and a name with a
# comma in it:

# %%
saved = """Contacts, week 12

Date;From;To;Hours
2026-03-16;Zoë;"Doe, Jo";1,5
2026-03-16;Zoë;007;0,5
2026-03-17;007;7;2
"""
example = sl.read_network(io.StringIO(saved))
assert example.edges() == [("Zoë", "Doe, Jo"), ("Zoë", "007"), ("007", "7")]
example


# %% [markdown]
# In JupyterLab, the button below takes such a file and shows its whole report. The file goes only to the Python
# process behind this notebook.

# %%
def answer(file):
    uploaded = sl.read_contacts(file, window) if window else sl.read_network(file)
    return sl.report.analyse(uploaded, beta=beta, gamma=gamma, rng=seed).body()


show.upload(answer)

# %% [markdown]
# From a terminal, `spreadlib report FILE` writes the same report as one page, with its tables as CSV.
#
# ## Explore
#
# **Which does more here: halving $\beta$, or immunising the best-connected tenth?**

# %%
by_degree = sl.immunise.choose(net, model, count=net.n_nodes // 2, strategy="degree", rng=seed)
runs = max(min(500, 10**7 // (net.n_edges + 1)), 16)


def what_if(beta=0.1, gamma=0.5, immune_percent=0):
    immune = by_degree[: net.n_nodes * immune_percent // 100]
    curves = sl.simulate(net, sl.SIR(beta, gamma), immune=immune, runs=runs, rng=seed)
    ax = show.panels(xlabel="step $t$", ylabel="nodes",
                     title=f"{curves.cumulative[-1]:.1f} ± {1.96 * curves.cumulative_se[-1]:.1f} ever infected")
    show.band(ax, curves.t, curves.cumulative, curves.cumulative_se, linestyle="-", label="infected so far")
    show.band(ax, curves.t, curves.infected, curves.infected_se, "infected", linestyle="-", label="infected now")
    ax.legend()


show.explore(what_if, beta=(0.01, 0.5, 0.01), gamma=(0.05, 1, 0.05), immune_percent=(0, 50, 1))

# %% [markdown]
# ## Exercises
#
# Each solution is folded in the cell below its question; click to open it. All three use *Les Misérables*.
#
# **1.** An outbreak starts with Valjean. What is the chance that it reaches Cosette, at $\beta = 0.1$ and
# $\gamma = 0.5$? Use `sl.simulate`, whose result has each node's `risk`.

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
cast, flu = sl.datasets.load("les_miserables"), sl.SIR(0.1, 0.5)
curves = sl.simulate(cast, flu, sources="Valjean", runs=10_000, rng=seed)
assert curves.risk["Cosette"] > flu.transmissibility  # there are routes besides the direct one
print(f"{curves.risk['Cosette']:.2f} ± {curves.risk_se['Cosette']:.3f}")

# %% [markdown]
# **2.** Trace one outbreak with `sl.outbreak`. Who infected the most others in it?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
history = sl.outbreak(cast, sl.SIR(0.3, 0.5), sources="Valjean", rng=seed)
assert history["by"].dropna().isin(history.index).all()  # every infector is a case too
history["by"].value_counts().head(3)

# %% [markdown]
# **3.** How much does immunising Valjean alone shrink an outbreak from a random source?

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
before, after = (sl.simulate(cast, flu, immune=who, runs=20_000, rng=seed).cumulative[-1]
                 for who in (None, "Valjean"))
assert after < before
print(f"from {before:.1f} to {after:.1f}")

# %% [markdown]
# ## Summary
#
# - Compare $\beta$ with the threshold first: it decides whether the other questions matter.
# - An average outbreak mixes many that die out with some that do not.
# - A few well-chosen nodes matter far more than many random ones.
#
# Now start the course with [lesson 1](01_spindle.ipynb). The networks'
# credits and licences are in `sl.datasets.catalog()`.
