// Streamlit makes a chart that can be clicked one that can be dragged, which then takes every swipe for itself.
// Kept from the touch, it leaves a swipe to the page, and still gets a tap as a click.
window.freshplanSwiping ??= (event) => event.target.closest?.(".draglayer") && event.stopPropagation();
addEventListener("touchstart", window.freshplanSwiping, true);
