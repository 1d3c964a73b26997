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
# # 0. One network in, five answers out
#
# You have a list of who is in contact with whom: pupils in a school, farms that trade
# cattle, computers that exchange mail. What does it mean for an outbreak? This notebook
# reads the list and answers five questions about it. It is also the front door of a
# course, in which each answer gets a lesson that derives its method from a research
# paper.
#
# | Question | Lesson |
# |---|---|
# | How many are infected by when? | [1. The spindle](01_spindle.ipynb) |
# | Will it take off? | [2. The threshold](02_threshold.ipynb) |
# | How fast, and who gets it first? | [3. Speed](03_speed.ipynb) |
# | Who spreads it most? | [4. Influence](04_influence.ipynb) |
# | How does geometry shape the start? | [5. Dimension](05_dimension.ipynb) |
#
# **You need** only the idea of a chance, and a little Python for the exercises. **It
# runs** in about 20 seconds; the first run after installing takes longer, while the
# library compiles. It uses the characters of *Les Misérables*, linked if they share a
# chapter, unless you name a file of your own in the next cell. There is also an upload
# button further down.

# %% tags=["parameters"]
network = "les_miserables"  # your file's path, or a name from sl.datasets.catalog()
beta = 0.1  # the chance that one contact transmits in one step
gamma = 0.5  # the chance that a case recovers in one step
window = ""  # to use the times in a contact list, the length of a step, such as "1h"
out = ""  # a folder in which to save the report
seed = 0
size = "quick"  # "paper" uses ten times as many runs

# %%
import io

import numpy as np
import pandas as pd

import spreadlib as sl
from spreadlib import display as show
from spreadlib.lesson import Lesson

model = sl.SIR(beta, gamma)
lesson = Lesson(network, seed, size, default="les_miserables", window=window)
net = lesson.net

# %% [markdown]
# Here is one outbreak, among the characters of the novel. It starts with Valjean. Blue
# nodes have not had it, red ones have it now, and grey ones have recovered. A red line
# shows who infected whom. On the right are the counts so far. In JupyterLab, press play
# or drag the slider.

# %%
cast, flu = sl.datasets.load("les_miserables"), sl.SIR(beta=0.1, gamma=0.5)
history = sl.outbreak(cast, flu, sources="Valjean", rng=seed)
show.animate(cast, history)

# %% [markdown]
# Another run would go differently, and might end with its first case. Every answer
# below is about *many* such runs.
#
# ## Five people by hand
#
# A **network** is a set of **nodes**, here people, with an **edge** or link between
# each pair who are in contact. Linked nodes are **neighbours**, and a node's **degree**
# is how many neighbours it has. A node with unusually many is a **hub**. Here is a
# network small enough to think about.

# %%
contacts = [("Ann", "Bo"), ("Ann", "Cy"), ("Bo", "Cy"), ("Cy", "Di"), ("Di", "Ed")]
five = sl.Network.from_edges(contacts)
places = [(0, 1), (0, -1), (1, 0), (2, 0), (3, 0)]
show.draw_network(show.panels(height=2), five, positions=places, ringed=["Ann"])
five


# %% [markdown]
# Time moves in **steps**, which you can think of as days. Each node is in one of three
# states: **susceptible** (it can catch the disease), **infected**, or **recovered** (it
# is immune for good). The first infected node is the **source**. In each step, two
# things happen.
#
# 1. Every infected node tries to infect each susceptible neighbour, and succeeds with
#    chance $\beta$ (`beta`).
# 2. Then it recovers, with chance $\gamma$ (`gamma`). So an illness lasts $1/\gamma$
#    steps on average.
#
# So a case can still infect others in the step in which it recovers. A node that has
# just been infected does neither until the next step. This is the **SIR** model, after
# its three states. The network is yours, but $\beta$ and $\gamma$ belong to the
# disease. The defaults are only an example, and every answer depends on them.
#
# Let Ann be the source, with $\beta = 1/2$ and $\gamma = 1$, so that everyone gets just
# one try at each neighbour. What is each person's **risk**, their chance of ever being
# infected?
#
# - Cy can catch it from Ann directly, with chance $1/2$. If that fails, it can still
#   come by way of Bo, which takes two successes. So Cy's risk is
#   $\frac12 + \frac12\cdot\frac14 = \frac58$. Bo's is the same.
# - Di can catch it only from Cy, so Di's risk is half of that, $5/16$. Ed's is half
#   again, $5/32$.
#
# The mean size of the outbreak is the sum of everyone's risk, Ann's own included:
#
# $$
# 1 + \frac58 + \frac58 + \frac5{16} + \frac5{32} = \frac{87}{32} \approx 2.72. \tag{1}
# $$
#
# ### The same by simulation
#
# With more than a dozen nodes there are too many routes to list. So we **simulate**: we
# let the computer toss the coins. One step takes only a few lines.

# %%
def one_step(graph, infected, recovered, beta, gamma, rng):
    """The sets of infected and of recovered nodes, one step later."""
    caught = set()
    for node in sorted(infected):
        for neighbour in graph[node]:
            susceptible = neighbour not in infected and neighbour not in recovered
            if susceptible and rng.random() < beta:
                caught.add(neighbour)
    healed = {node for node in sorted(infected) if rng.random() < gamma}
    return (infected - healed) | caught, recovered | healed


def one_run(graph, source, beta, gamma, rng):
    """Who is infected at each step, until nobody is."""
    infected, recovered = {source}, set()
    story = []
    while infected:
        story.append(infected)
        infected, recovered = one_step(graph, infected, recovered, beta, gamma, rng)
    return story


rng, graph = np.random.default_rng(seed), five.to_networkx()
for run in range(1, 6):
    story = one_run(graph, "Ann", beta=0.5, gamma=1, rng=rng)
    print(f"run {run}:", " → ".join(" and ".join(sorted(ill)) for ill in story))


# %% [markdown]
# Each **run** is one possible outbreak. To find a mean, we average many of them. The
# result is never exact. Its **standard error** says how far off it is likely to be:
#
# $$
# \text{standard error} = \frac{\text{standard deviation of the runs}}{\sqrt{\text{number of runs}}}. \tag{2}
# $$
#
# The standard deviation is the typical gap between one run and the mean. In 95 cases
# out of 100, the truth is within two standard errors of the average, and that range is
# the **95% interval**. To halve it takes four times as many runs.

# %%
def final_size(story):
    """How many nodes were ever infected."""
    return len(set().union(*story))


sizes = pd.Series([final_size(one_run(graph, "Ann", 0.5, 1, rng)) for _ in range(2000)])
fast = sl.simulate(five, sl.SIR(0.5, 1), sources="Ann", runs=200_000, rng=seed)
print(f"by hand      {87 / 32:.3f}")
print(f"our function {sizes.mean():.3f} ± {sizes.sem():.3f}")
print(f"the library  {fast.cumulative[-1]:.3f} ± {fast.cumulative_se[-1]:.3f}")
assert abs(sizes.mean() - 87 / 32) < 4.5 * sizes.sem()

# %% [markdown]
# The number after ± is a standard error, here and wherever the text does not call it a
# 95% interval. The library's `sl.simulate` does just what our function does, only far
# faster. Its `rng` is a **seed** for the coin tosses: the same seed always gives the
# same result.
#
# ## The five answers
#
# Now for the real network. One call runs all the simulations, and gives five sentences.
# The sections that follow explain each in turn. Where they remark on what the figures
# show, they mean *Les Misérables* with the default $\beta$ and $\gamma$.

# %%
effort = lesson.pick(1, 10)  # 1 in a quick run, and 10 if size is "paper"
report = sl.report.analyse(net, beta=beta, gamma=gamma, rng=seed, effort=effort)
report

# %% [markdown]
# ### What was read?
#
# Check this first: if the counts surprise you, so will everything else. A **component**
# is a part of the network that is not linked to the rest, and an outbreak can never
# leave its own. In a **directed** network each link works only one way. Links from a
# node to itself, which the table counts as `dropped_loops`, are left out, as are
# repeats of one link.

# %%
report.sections["network"]

# %% [markdown]
# The picture puts linked nodes near each other. The dark ones, which are infected most
# often, form a tightly linked **core**. The pale ones hang on to it by a link or two.
#
# ### Will it take off?
#
# If each case causes fewer than one more on average, an outbreak dies away. If it
# causes more than one, it can grow until it runs out of people. The $\beta$ at which
# this changes is the **threshold**. It is the first thing to know, since it decides
# whether the other questions matter.
#
# How do we find it? Far below the threshold, every outbreak is small. Far above, nearly
# every one is large. Just at the threshold, most are small but a few are huge, so their
# sizes differ most, compared with their mean. The black curve measures that, by the
# **relative variance**, $(\text{standard deviation}/\text{mean})^2$. Its peak is the
# threshold. The axis of $\beta$ is **logarithmic**: equal lengths along it stand for
# equal factors.

# %%
report.sections["threshold"]

# %% [markdown]
# The thick red line is your $\beta$, and the thin black one marks the peak. The others
# are three formulas that try to find the threshold without simulating. `mean_field`
# uses only the nodes' degrees, like the method called `heterogeneous` further down.
# `quenched` uses the whole network. `message_passing` does too, and also allows for the
# fact that nobody can pass the disease back to the one who gave it to them. [Lesson
# 2](02_threshold.ipynb) derives them, and shows when each misleads.
#
# ### How many, by when?
#
# Now each run starts from a source picked at random. On the left is the mean number of
# nodes in each state, step by step. On the right, each bar counts the runs that ended
# at that size.

# %%
report.sections["size"]

# %% [markdown]
# The right-hand picture shows how an average can deceive. Above the threshold there are
# two kinds of outbreak: those that die at once, by luck, and those that take off. The
# mean lies in the valley between them, and describes hardly any real run. To plan for
# an epidemic, look at the hump on the right. [Lesson 1](01_spindle.ipynb) predicts mean
# curves from the shape of the network.
#
# ### How fast, and who first?
#
# Each dot is a node. Its height is the step at which it is infected, on average, in
# those runs in which somebody infects it. Across is its **non-backtracking
# centrality**, a score that is high for nodes in or near the core. Since the scores
# differ by huge factors, we show their logarithm, `log_centrality`: each unit is a
# factor of 2.7.

# %%
report.sections["speed"]

# %% [markdown]
# On the whole the dots fall toward the right: the nearer a node is to the core, the
# sooner it is reached. The few at the far left come a little sooner than that suggests,
# since the outbreaks that reach them have often begun next door. In the table, `step`
# is that mean step, `stderr` is its standard error, and `reached` is the share of runs
# in which the node is infected by another. The nodes at the top make good
# **sentinels**: test them regularly, and you will learn of an outbreak early. [Lesson
# 3](03_speed.ipynb) explains why.
#
# ### Who spreads it most?
#
# A node's **influence** is the number of others infected within a set time, here 5
# steps, if it is the source. The bars show the ten worst places for an outbreak to
# start. The table shows the worst *team*: the few sources that together do most harm.
# Its column `adds` is how many more are infected when that member joins those above it,
# and `together` is the running total.

# %%
report.sections["influence"]

# %% [markdown]
# The first row of the table is the top bar. But the team is seldom just the top few
# bars. Those tend to be neighbours, who infect the same people, so a weaker spreader in
# another corner of the network adds more. The same question matters if you *want*
# something to spread, such as advice. [Lesson 4](04_influence.ipynb) shows how to find
# the team, and when a well-known shortcut, the Markov estimate, fails.
#
# ### How does geometry shape the start?
#
# The **distance** between two nodes is the least number of links from one to the other.
# The figure counts the nodes at each distance from a typical node. On a map, that count
# grows slowly, like the rim of a widening circle. Growth as a power of the distance is
# called a **power law**, and on logarithmic axes it is a straight line. The network's
# **dimension** is the slope of that line plus 1. Along a chain the count is flat, so
# the dimension is 1. On a map the slope is 1, so the dimension is 2.

# %%
report.sections["dimension"]

# %% [markdown]
# If the dots run straight for a good stretch, an outbreak starts as a slowly growing
# patch, and there is time to ring it off. Most social networks are too tightly knit for
# that. Nearly everyone is within two or three links, the count falls again before any
# line can show, and outbreaks grow explosively. [Lesson 5](05_dimension.ipynb) takes up
# the networks that do have a dimension.
#
# ## Which approximation can you trust?
#
# The lessons develop several **theories**: equations that predict the mean outbreak
# without simulating it. They are quick, and they explain *why* things happen, but each
# simplifies something. Here they are measured against simulation on this network. An
# `error` of 0.2 means that at a typical step, the theory is off by a fifth of all the
# nodes. The last note says what each one knows. The first notes name the theories of
# later lessons that do not suit this network or model.

# %%
report.sections["approximations"]

# %% [markdown]
# Where many routes join the same nodes, they all miss how often an outbreak dies out
# early. So they do worst where an outbreak can be large but often dies out: here, at
# two or three times the threshold. When a number matters, simulate.
#
# ## What helps?
#
# Suppose that you can **immunise** only a few nodes, so that they can neither catch the
# disease nor pass it on. Whom should you choose? Each line is one way of choosing: at
# random, by degree, by non-backtracking centrality, or by influence. The lower the
# line, the better.

# %%
report.sections["immunisation"]

# %% [markdown]
# Where some nodes have many more contacts than others, any informed choice beats a
# random one by far. Which informed choice you make matters much less.

# %%
if out:
    print("Saved", report.save(out).name, "with its tables and summary.json")

# %% [markdown]
# ## Asking your own questions
#
# The report starts each outbreak from a random node. If you know where it starts, or
# who is already immune, ask the library directly. Every call has the same shape: first
# the network, then the model, then options by name. Suppose that Valjean falls ill, and
# that we immunise the two next worst spreaders at once.

# %%
curves = sl.simulate(
    cast, flu, sources="Valjean", immune=["Gavroche", "Marius"], runs=10_000, rng=seed
)
curves

# %% [markdown]
# This counts the whole outbreak, with no limit on time. With nobody immune it would be
# about 26 cases. The result holds the mean number in each state at each step, which
# `curves.plot()` draws and `curves.to_frame()` lists. It also holds `final_sizes`, with
# one entry for each run, and `risk`, with one for each node. The sizes answer a
# planner's questions better than the mean does. How likely is a large outbreak? How
# large could it plausibly get?

# %%
print(f"more than 20 cases: {(curves.final_sizes > 20).mean():.0%} of outbreaks")
print(
    f"19 outbreaks in 20 have at most {np.quantile(curves.final_sizes, 0.95):.0f} cases"
)
curves.risk.drop("Valjean").nlargest(5).to_frame().T.round(2)

# %% [markdown]
# The table names the five who are most at risk. To follow a single run in detail, use
# `sl.outbreak`, as we did for the animation at the top. Its table has a row for each
# case: the step at which they were `infected`, `by` whom, and the step at which they
# `recovered`. That is what a contact tracer tries to piece together.

# %%
history.head(6)

# %% [markdown]
# Two habits will keep you from fooling yourself. First, never compare two means without
# their standard errors. If they differ by less than about three of those, the
# difference may be luck, and you need more runs. Second, change one thing at a time,
# and ask whether the change in the answer has the direction and rough size that you
# expected. When it does not, you have either found a mistake or learnt something about
# the network.
#
# To keep an animation, pass `gif="outbreak.gif"` to `show.animate`. To keep the whole
# report, set `out` at the top of this page to the name of a folder.
#
# ## Where the answers can mislead
#
# The simulations are exact for the model. But the model is not the world, and two of
# its gaps are easy to show.
#
# **You may not know $\beta$.** Near the threshold, a small doubt about $\beta$ is a
# large doubt about the outbreak. Here is the mean size among the novel's 77 characters,
# for a range of $\beta$.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# Draw the mean outbreak against β.
rates = np.linspace(0, 0.3, 31)
runs = [sl.simulate(cast, sl.SIR(rate, 0.5), runs=2000, rng=seed) for rate in rates]
means = [curves.cumulative[-1] for curves in runs]
errors = [curves.cumulative_se[-1] for curves in runs]
ax = show.panels(xlabel="β", ylabel="mean outbreak size", ylim=(0, None))
show.band(ax, rates, means, errors, linestyle="-")
ax.set_ylim(0, 55);

# %% [markdown]
# Doubling $\beta$ from 0.05 to 0.1 multiplies the mean by about four. So run the report
# for the lowest and the highest $\beta$ that you believe, and trust what holds for
# both.
#
# **Contacts happen in some order.** A plain network pretends that every link is there
# at every step. Suppose that our five people meet only once each, and that Ann's
# meetings come last. Then even a disease that always transmits and never ends cannot
# get from Ann to Di or Ed. A **temporal network** keeps the times.

# %%
meetings = [
    ("Di", "Ed", 0),
    ("Cy", "Di", 1),
    ("Bo", "Cy", 2),
    ("Ann", "Bo", 3),
    ("Ann", "Cy", 3),
]
versions = {
    "always linked": five,
    "in that order": sl.TemporalNetwork.from_contacts(meetings),
}
certain = sl.SIR(beta=1, gamma=0)
risks = {
    name: sl.simulate(version, certain, sources="Ann").risk
    for name, version in versions.items()
}
pd.DataFrame(risks).loc[five.labels].T

# %% [markdown]
# If your file has a time for each contact, set `window` at the top to the length of a
# step, and the report will respect their order. The model also takes all contacts as
# equally strong, and everyone as equally susceptible. And nobody in it changes their
# behaviour as the outbreak grows.
#
# ## Bring your own
#
# A file needs one row for each contact, with the two people in two columns. A
# spreadsheet's CSV or xlsx is fine as it is, with or without titles, a header or extra
# columns. This one has a title, semicolons, and a name with a comma in it. The notes
# say what the reader assumed.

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
# In JupyterLab, the button below takes such a file and shows its whole report. The file
# goes only to the Python process behind this notebook.

# %%
def answer(file):
    """The whole report for an uploaded file."""
    uploaded = sl.read_contacts(file, window) if window else sl.read_network(file)
    return sl.report.analyse(uploaded, beta=beta, gamma=gamma, rng=seed).body()


show.upload(answer)

# %% [markdown]
# From a terminal, `spreadlib report FILE` writes the same report as one page, with its
# tables as CSV.
#
# ## Explore
#
# In JupyterLab this figure has sliders. **Which does more here: halving $\beta$, or
# immunising the best-connected tenth?** The title gives the mean size with its 95%
# interval.

# %% jupyter={"source_hidden": true} tags=["plumbing"]
# An explorer: the disease, and how many of the best connected are immune.
by_degree = sl.immunise.choose(
    net, model, count=net.n_nodes // 2, strategy="degree", rng=seed
)
affordable = int(np.clip(10**7 // (net.n_edges + 1), 16, 2000))


def what_if(beta=0.1, gamma=0.5, immune_percent=0):
    """Draw the mean outbreak from a random source."""
    immune = by_degree[: net.n_nodes * immune_percent // 100]
    run = sl.simulate(
        net, sl.SIR(beta, gamma), immune=immune, runs=affordable, rng=seed
    )
    title = (
        f"{run.cumulative[-1]:.1f} ± {1.96 * run.cumulative_se[-1]:.1f} ever infected"
    )
    ax = show.panels(xlabel="step $t$", ylabel="nodes", title=title)
    show.band(
        ax, run.t, run.cumulative, run.cumulative_se, linestyle="-", label="so far"
    )
    show.band(
        ax, run.t, run.infected, run.infected_se, "infected", linestyle="-", label="now"
    )
    ax.legend(title="infected")


show.explore(
    what_if, beta=(0.01, 0.5, 0.01), gamma=(0.05, 1, 0.05), immune_percent=(0, 50, 1)
)

# %% [markdown]
# <details><summary>Answer</summary>
#
# For *Les Misérables*, immunising does a little more. It takes the mean outbreak from
# about 12 to 2.6, and halving $\beta$ takes it to 3.3. So seven well-chosen characters
# are worth more than making all 77 half as infectious. On a network without hubs,
# halving $\beta$ would win easily.
#
# </details>

# %% [markdown]
# ## Exercises
#
# **1.** Go back to the five people, with $\beta = 1/2$ and $\gamma = 1$, but let Cy be
# the source. Find everyone's risk by hand. Is the mean outbreak larger than from Ann?
# Check with `sl.simulate`, whose result has each node's `risk`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Ann can catch it from Cy directly, or by way of Bo, so Ann's risk is $5/8$, and so is
# Bo's. Di's is $1/2$, and Ed's $1/4$. With Cy, that adds up to exactly 3, against 2.72
# from Ann. Cy has more influence.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
from_cy = sl.simulate(five, sl.SIR(0.5, 1), sources="Cy", runs=200_000, rng=seed)
assert np.allclose(from_cy.risk, [5 / 8, 5 / 8, 1, 1 / 2, 1 / 4], atol=0.01)
from_cy.risk.to_frame().T.round(2)

# %% [markdown]
# **2.** An outbreak of `flu` starts with Valjean, in the network `cast`. What is the
# chance that it reaches Cosette? They are neighbours, and `flu.transmissibility` is the
# chance that he infects her directly before he recovers. Why is her risk so much higher
# than that?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# He is ill for two steps on average, so he infects her directly with a chance of nearly
# $2\beta$, which is still less than one time in five. But they have many neighbours in
# common, and if the outbreak takes off it can reach her by any of them.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
curves = sl.simulate(cast, flu, sources="Valjean", runs=10_000, rng=seed)
assert curves.risk["Cosette"] > flu.transmissibility
print(f"directly {flu.transmissibility:.2f}; by any route {curves.risk['Cosette']:.2f}")

# %% [markdown]
# **3.** The table `history`, from the top of this page, has a row for each case. Its
# column `by` says who infected them. Who infected the most others in that outbreak?
# What share of the cases infected nobody?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# Count the names in `by`. A few cases do much of the spreading, while about half infect
# nobody at all. That is typical of networks with hubs, and of many real diseases.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
infectors = history["by"].value_counts()
assert infectors.index.isin(history.index).all()  # every infector is a case too
print(
    f"{1 - len(infectors) / len(history):.0%} of {len(history)} cases infected nobody"
)
infectors.head(3).to_frame("others infected").T

# %% [markdown]
# **4.** How much does immunising Valjean alone shrink an outbreak of `flu` from a
# random source? `sl.simulate` takes `immune=`.

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# By more than a third. He is one character in 77, but many routes between the novel's
# groups run through him.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
before = sl.simulate(cast, flu, runs=20_000, rng=seed).cumulative[-1]
after = sl.simulate(cast, flu, immune="Valjean", runs=20_000, rng=seed).cumulative[-1]
assert after < before
print(f"from {before:.1f} to {after:.1f}")


# %% [markdown]
# **5.** In real life you seldom know the network. Here is a way to find hubs without
# it: pick a person at random, ask them to name one contact, and immunise *that
# contact*. Write a function that chooses 8 nodes of `cast` in this way.
# (`cast.to_networkx()[node]` gives a node's neighbours.) Compare it with 8 chosen at
# random, averaging over 30 tries. Why does it work?

# %% [markdown] tags=["solution"]
# <details><summary>Solution</summary>
#
# A hub is the contact of many people, so it is named far more often than it would be
# picked. Your friends have more friends than you do, on average, and [lesson
# 2](02_threshold.ipynb) builds a formula on that fact. The named contacts do much
# better than a random choice, though not as well as the true hubs.
#
# </details>

# %% jupyter={"outputs_hidden": true, "source_hidden": true} tags=["solution"]
# Solution
def named_contacts(graph, count, rng):
    """Nodes chosen by asking random nodes to name one neighbour."""
    chosen = set()
    while len(chosen) < count:
        asked = rng.choice(list(graph))
        chosen.add(rng.choice(list(graph[asked])))
    return chosen


def mean_outbreak(immune):
    """The mean size of an outbreak of flu, with these nodes immune."""
    return sl.simulate(cast, flu, immune=immune, rng=rng).cumulative[-1]


cast_graph = cast.to_networkx()
by_naming = np.mean(
    [mean_outbreak(named_contacts(cast_graph, 8, rng)) for _ in range(30)]
)
at_random = np.mean(
    [mean_outbreak(rng.choice(cast.labels, 8, replace=False)) for _ in range(30)]
)
assert by_naming < at_random
print(f"mean outbreak: {at_random:.1f} at random, {by_naming:.1f} by naming a contact")

# %% [markdown]
# ## Summary
#
# - Compare $\beta$ with the threshold first: it decides whether the other questions
#   matter.
# - An average outbreak mixes many that die out with some that do not.
# - A few well-chosen nodes matter far more than many random ones.
# - Every answer rests on $\beta$, on $\gamma$, and on the network being right. Try a
#   range.
#
# Now start the course with [lesson 1](01_spindle.ipynb).
#
# ## References
#
# - The network of characters is from D. E. Knuth (1993), *The Stanford GraphBase*. The
#   other networks' credits and licences are in `sl.datasets.catalog()`.
# - Each lesson ends with its own paper, and sets our figures beside the printed ones.
