const form = document.getElementById("locate");
if (form && "geolocation" in navigator) {
  form.hidden = false;
  form.querySelector("button").addEventListener("click", () => {
    navigator.geolocation.getCurrentPosition(
      ({ coords }) => {
        // Rounded here, so that the exact position never leaves the phone.
        form.elements.lat.value = coords.latitude.toFixed(1);
        form.elements.lon.value = coords.longitude.toFixed(1);
        form.submit();
      },
      () => { form.querySelector("[role=status]").textContent = form.dataset.failed; },
      { maximumAge: 600000, timeout: 15000 },
    );
  });
}
