"""Tables and figures of results, for the command line and Jupyter alike.

Each kind of result has its ``*_tables`` and its ``*_figure``, in one ``style``. ``reproduction``
reruns the paper's study and writes the HTML report; start there at ``study``.
"""
