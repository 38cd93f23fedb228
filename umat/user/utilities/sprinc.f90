! Abaqus's SPRINC: the principal values. Here the largest comes first, which Abaqus does not promise.
subroutine sprinc(s, values, lstr, ndi, nshr)
  use critplane_tensors, only: dp, as_matrix, principal_axes
  implicit none
  integer, intent(in) :: lstr, ndi, nshr
  real(dp), intent(in) :: s(ndi + nshr)
  real(dp), intent(out) :: values(3)
  real(dp) :: axes(3, 3)

  call principal_axes(as_matrix(s, lstr, ndi, nshr), values, axes)
end subroutine sprinc
