"""Find the named sulci of a hemisphere, after Shi et al. (2007).

The paper is *Joint sulci detection using graphical models and boosted priors*, IPMI 2007, LNCS 4584, pp. 98-109.
There are three methods. ``published`` is the paper's, and chooses one curve for each sulcus among candidates.
``curves`` does so with the help of the labelled regions. ``naming`` is the default, and uses the paper's graphical
model to name short pieces of fundus. All end in a list of ``tracing.Sulcus``.

Read the files in this order:

1. ``belief``: the graphical model and belief propagation (section 2, eq. 1 to 4).
2. ``perceptron`` and ``boosting``: the weak classifier and AdaBoost (table 1 and eq. 5).
3. ``protocol`` and ``nomenclature``: which sulci there are, for ``curves`` and for ``naming``.
4. ``fundi``: the sulcal skeleton, cut into pieces.
5. ``published`` or ``curves`` (sections 3 and 4, eq. 6 to 9), or ``naming``: which pieces belong to which sulcus.
6. ``tracing``, ``main_line``, ``bridges``, ``orientation`` and ``banks``: from those pieces to a sulcus with a line
   and two banks. ``walls`` adds the cortex above the banks, and ``drawn`` starts from a user's labels.
7. ``corrections``, ``line_ends`` and ``agreement``: the changes that a user asks for, in either nomenclature.
"""
