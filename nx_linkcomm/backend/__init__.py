"""What NetworkX talks to. Every `import networkx` loads part of this, so it stays light."""
