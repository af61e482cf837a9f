"""Tables and sentences that explain a plan. Pages and workbooks show the same ones, so their figures agree."""
