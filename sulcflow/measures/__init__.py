"""Measures of sulci, regions and hemispheres, scores of their quality, and scores against a reference.

A measure is one column of a table. It has a small function of the same name, and an entry in ``definitions`` that
gives its description, its unit and that function. The tables are built by walking those entries. Read in this order:

1. ``rows``: what a row is, and how it says that a value cannot be measured.
2. ``anatomy`` and ``sulcus_anatomy``: what is known about a hemisphere and about one sulcus. The costly work that
   several measures share is done here, once.
3. ``sulcus_measures``, ``sheets``, ``merged``, ``region_measures``, ``hemisphere_measures`` and ``paracingulate``: a
   function per column.
4. ``definitions``: the columns of every table.
5. ``sulci`` and ``regions``: the code that fills the tables.
6. ``walls``, ``width``, ``side_branches``, ``pits``, ``gyrification`` and ``freesurfer_stats``: the longer
   computations.
7. ``profile_courses``, ``aligned_profiles`` and ``landmarks``: the profiles that are aligned between people.

The other files stand apart from those. ``quality`` and ``misfit`` judge a hemisphere without a reference. ``accuracy``
holds the formulas that compare a result with a reference, and ``evaluation`` and ``naming`` apply them. ``cohort``,
``sided_names`` and ``reliability`` work on the tables of many hemispheres.

The package has no paper of its own. ``accuracy`` follows section 5 of Shi et al. (2007) and section 5 of Yang et al.
(2012, doi:10.1117/12.910552). The counts of a skeleton's parts follow section IV-A of Shi et al. (2008), and the
volume and thickness of a gyrus follow section 5 of Cachia et al. (2003).
"""
